/**
 * The four buses: what their ports are called, and one transaction of each, in Verilog.
 *
 * A transaction starts just after a falling edge. `rise` and `fall` are the halves of a cycle, and
 * outputs are looked at between `settle` and `rise`, when they are what the next edge will see.
 * It takes `is_write`, `address`, `data` and `lanes`, and gives `value` and `status`.
 */
import type { BusName } from './options.js';

export const STATUS = { done: 0, silent: 1, unknown: 2, error: 3, decodeError: 4 } as const;

/** A signal's names, once its prefix and its `_i`, `_o` or `_n` are off. One that ends in `?` may be missing. */
type Signals = Readonly<Record<string, string>>;

export interface Bus {
  readonly title: string;
  readonly inputs: Signals;
  readonly outputs: Signals;
  /** What a missing output counts as, where that is not 0. */
  readonly absent?: Readonly<Record<string, string>>;
  /** Whether its address counts bytes; undefined if designs differ. */
  readonly countsBytes: boolean | undefined;
  /** Whether a narrow access has its own address, and not that of its word. */
  readonly takesLaneInAddress?: boolean;
  /** Each signal is `b_` and its role. */
  transaction(has: (role: string) => boolean, latency: number | undefined): string;
}

/** Waits for the edge at which `signal` is 1, and takes `then` just before it. */
const until = (signal: string, then = ''): string => `
    done = 0;
    while (!done && status == 0) begin
      settle;
      handshake(${signal});
      if (done) begin ${then} end
      rise; fall;
    end`;

const response = (signal: string): string =>
  `if (^${signal} === 1'bx) status = ${STATUS.unknown}; else if (${signal} == 2) status = ${STATUS.error}; else if (${signal} == 3) status = ${STATUS.decodeError};`;

/**
 * With no readdatavalid, only Platform Designer knows a slave's latency. One that made us wait, or
 * whose data follows its inputs with no clock, has none; any other registers its data.
 */
const GUESS_LATENCY = `
    if (!is_write && !is_direct) begin
      #0.001 earlier = b_readdata;
      b_read = 1; b_chipselect = 1; b_byteenable = ~0;
      for (i = 0; i < 64; i = i + 1) begin
        b_address = address ^ i;
        #0.001 if (b_readdata !== earlier) is_direct = 1;
      end
    end`;

const avalon: Bus = {
  title: 'Avalon-MM',
  inputs: {
    address: 'address|addr?',
    read: 'read|rd?',
    write: 'write|wr?',
    writedata: 'writedata|write_data|wrdata?',
    byteenable: 'byteenable|byte_enable|be?',
    chipselect: 'chipselect|cs?',
    begintransfer: 'begintransfer?',
    burstcount: 'burstcount?',
  },
  outputs: {
    readdata: 'readdata|read_data|rddata?',
    waitrequest: 'waitrequest|wait_request?',
    readdatavalid: 'readdatavalid|readdata_valid|read_data_valid?',
    response: 'response?',
    writeresponsevalid: 'writeresponsevalid?',
  },
  countsBytes: false,
  transaction(has, latency) {
    const take = `value = b_readdata; ${response('b_response')}`;
    const cycles = latency ?? '(is_direct || spent > 1 ? 0 : 1)';
    const later = has('readdatavalid')
      ? until('b_readdatavalid', take)
      : `for (i = ${cycles}; i > 0; i = i - 1) begin settle; ${take} rise; fall; end`;
    return `${latency === undefined && !has('readdatavalid') ? GUESS_LATENCY : ''}
    b_address = address; b_writedata = data; b_byteenable = lanes; b_burstcount = 1;
    b_read = !is_write; b_write = is_write; b_chipselect = 1; b_begintransfer = 1;
    done = 0;
    while (!done && status == 0) begin
      settle;
      handshake(~b_waitrequest);
      if (done && !is_write) begin value = b_readdata; is_valid = b_readdatavalid === 1; end
      rise; fall;
      b_begintransfer = 0;
    end
    b_read = 0; b_write = 0; b_chipselect = 0;
    if (status == 0 && !is_write && !is_valid) begin ${later} end
    ${has('writeresponsevalid') ? `if (status == 0 && is_write) begin ${until('b_writeresponsevalid', response('b_response'))} end` : ''}`;
  },
};

const axi: Bus = {
  title: 'AXI4-Lite',
  inputs: {
    awaddr: 'awaddr',
    awvalid: 'awvalid',
    writedata: 'wdata',
    byteenable: 'wstrb?',
    wvalid: 'wvalid',
    bready: 'bready',
    address: 'araddr',
    arvalid: 'arvalid',
    rready: 'rready',
    // A full AXI4 slave takes a burst of one.
    ...Object.fromEntries(
      ['awprot', 'arprot', 'awsize', 'arsize', 'awburst', 'arburst', 'awlen', 'arlen', 'wlast'].map(
        (name) => [name, `${name}?`],
      ),
    ),
  },
  outputs: {
    awready: 'awready',
    wready: 'wready',
    bvalid: 'bvalid',
    bresp: 'bresp?',
    arready: 'arready',
    rvalid: 'rvalid',
    readdata: 'rdata',
    rresp: 'rresp?',
  },
  countsBytes: true,
  takesLaneInAddress: true,
  transaction: () => `
    b_awsize = size; b_arsize = size; b_awburst = 1; b_arburst = 1; b_wlast = 1;
    if (is_write) begin
      b_awaddr = address; b_writedata = data; b_byteenable = lanes;
      b_awvalid = 1; b_wvalid = 1; b_bready = 1;
    end else begin
      b_address = address; b_arvalid = 1; b_rready = 1;
    end
    done = 0;
    while (!done && status == 0) begin
      settle;
      taken = {b_awready === 1, b_wready === 1, b_arready === 1};
      handshake(is_write ? b_bvalid : b_rvalid);
      if (done && is_write) begin ${response('b_bresp')} end
      if (done && !is_write) begin value = b_readdata; ${response('b_rresp')} end
      rise; fall;
      if (taken[2]) b_awvalid = 0;
      if (taken[1]) b_wvalid = 0;
      if (taken[0]) b_arvalid = 0;
    end
    b_awvalid = 0; b_wvalid = 0; b_arvalid = 0; b_bready = 0; b_rready = 0;`,
};

const apb: Bus = {
  title: 'APB',
  inputs: {
    address: 'paddr',
    select: 'psel|pselx',
    enable: 'penable',
    write: 'pwrite',
    writedata: 'pwdata',
    byteenable: 'pstrb|pwstrb|pstb?',
    protection: 'pprot?',
  },
  outputs: { readdata: 'prdata', ready: 'pready?', error: 'pslverr?' },
  absent: { ready: '1' },
  countsBytes: true,
  transaction: () => `
    b_address = address; b_writedata = data; b_byteenable = is_write ? lanes : 0;
    b_write = is_write; b_select = 1;
    settle; rise; fall;
    b_enable = 1;
    ${until('b_ready', `value = b_readdata; if (b_error === 1) status = ${STATUS.error};`)}
    b_select = 0; b_enable = 0;`,
};

const wishbone: Bus = {
  title: 'Wishbone',
  inputs: {
    address: 'adr|addr|address?',
    writedata: 'dat|data|dat_w|wdata|dat_mosi|datwr?',
    write: 'we',
    byteenable: 'sel?',
    strobe: 'stb',
    cycle: 'cyc?',
  },
  outputs: {
    readdata: 'dat|data|dat_r|rdata|dat_miso|datrd',
    ack: 'ack',
    error: 'err?',
    stall: 'stall?',
  },
  countsBytes: undefined,
  transaction: (has) => `
    b_address = address; b_writedata = data; b_byteenable = lanes;
    b_write = is_write; b_cycle = 1; b_strobe = 1;
    done = 0;
    while (!done && status == 0) begin
      settle;
      taken = ${has('stall') ? 'b_stall === 0' : '0'};
      handshake(b_error === 1 ? 1 : b_ack);
      if (done) value = b_readdata;
      if (b_error === 1) status = ${STATUS.error};
      rise; fall;
      // A pipelined slave takes each cycle of the strobe for another access.
      if (taken) b_strobe = 0;
    end
    b_cycle = 0; b_strobe = 0; b_write = 0;`,
};

/** In the order of how surely their names tell them. */
export const BUSES: Readonly<Record<BusName, Bus>> = { axi, apb, wishbone, avalon };
