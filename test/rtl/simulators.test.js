// Where Icarus and Verilator differ, and a design must still get the same from both.
const { cli } = require('../support/cli');
const { useScratch } = require('./rig');

const file = useScratch();
const PORTS = 'input clk, input read, input [2:0] address, output reg [31:0] readdata';

describe.each(['icarus', 'verilator'])('under %s,', (simulator) => {
  const target = (text, more = '') => `rtl:${file('core.v', text)},sim=${simulator}${more}`;
  const read = (text, more, ...references) =>
    cli(['read', '-t', target(text, more), ...references]);

  test('each way to write a value reaches both the design and the widths of its ports', async () => {
    const text = `
      module core #(parameter [63:0] BIG = 0, parameter RATE = 0, LOW = 0, ID = 0, W = 8, V = 8,
          parameter real GAIN = 1.0, parameter NAME = "ab") (${PORTS}, output [W-1:0] w, output [V-1:0] v);
        assign w = -1, v = -1;
        always @(posedge clk) case (address)
          0: readdata <= BIG[31:0];
          1: readdata <= BIG[63:32];
          2: readdata <= RATE > 1000 && LOW < 0;
          3: readdata <= ID;
          4: readdata <= $rtoi(GAIN * 100);
          default: readdata <= NAME;
        endcase
      endmodule
      module unused (input a, output b); assign b = a; endmodule`;
    const values = [
      ...['BIG=78187493530', 'RATE=2_500_000_000', 'LOW=-2500000000', 'ID=0xDEAD_BEEF'],
      ...['W=01_2', "V=32'h0000_0010", 'GAIN=2.25', 'NAME="c d"'],
    ];
    const more = values.map((value) => `,param=${value}`).join('');
    const { out, err } = await read(text, more, ...'0 4 8 12 16 20 port.w port.v'.split(' '));
    expect([err, ...out.trim().split('\n').map(Number)]).toEqual([
      '',
      ...[0x3456789a, 0x12, 1, 0xdeadbeef, 225, 0x632064, 0xfff, 0xffff],
    ]);
  });

  test.each([
    ['INNER', 'the choices are OUTER, SECOND'],
    ['FIXED', 'the choices are OUTER, SECOND'],
    ['ELSEWHERE', 'the choices are OUTER, SECOND'],
    ['OUTRE', 'did you mean OUTER?'],
  ])('the parameter %s is refused', async (name, hint) => {
    const text = `
      module part #(parameter INNER = 1) (output [31:0] q); assign q = INNER; endmodule
      module core #(parameter OUTER = 5, SECOND = 1) (${PORTS});
        localparam FIXED = 3;
        wire [31:0] q;
        part one (q);
        always @* readdata = OUTER + FIXED + q;
      endmodule
      module unused #(parameter ELSEWHERE = 1) (input a, output b); assign b = a; endmodule`;
    expect(await read(text, `,param=OUTER=12,param=${name}=1_0`, '0')).toMatchObject({
      status: 2,
      err: `pioctl: core has no parameter ${name} that can be set; ${hint}\n`,
    });
  });

  test('what a condition leaves out counts neither as a module nor as a port', async () => {
    const text = `
      \`define NAME core
      module \`NAME (input clk, input read, output [31:0] readdata,
      \`ifdef WIDE
        input [7:4] address
      \`else
        input [3:0] address
      \`endif
      ); assign readdata = address; endmodule
      \`ifdef FORMAL
      module properties (input clk); endmodule
      \`endif`;
    expect(await read(text, '', '0x14')).toMatchObject({ status: 0, out: '0x00000005\n' });
  });

  test('a file that is not found to include names the option for its folder', async () => {
    expect(await read('`include "far.vh"\n', '', '0')).toMatchObject({
      status: 2,
      err: expect.stringMatching(/far.vh[^]*include=FOLDER/),
    });
  });

  test('a memory whose file is missing is not read as zeros', async () => {
    const text = `module core (${PORTS});
      reg [31:0] rom [0:7];
      initial $readmemh("${file('absent.hex')}", rom);
      always @(posedge clk) readdata <= rom[address];
    endmodule`;
    expect(await read(text, '', '0')).toMatchObject({
      status: 1,
      err: expect.stringContaining('absent.hex'),
    });
  });

  test('logic that depends only on the address has its value at the first access', async () => {
    const text = `module core (${PORTS}, input [3:0] keys, output reg [3:0] up, output [3:0] same);
      always @* case (address) 0: readdata = 'hCAFE; default: readdata = 0; endcase
      always_comb up = ~keys;
      assign same = ~keys;
    endmodule`;
    const { out, err } = await read(text, '', '0', 'port.up', 'port.same');
    expect([err, ...out.trim().split('\n').map(Number)]).toEqual(['', 0xcafe, 0xf, 0xf]);
  });

  test('the other inputs and the strobes are 0 from the start, with no edge', async () => {
    const text = `
      module counter (input pulse, output reg [3:0] count = 0);
        always @(negedge pulse) count <= count + 1;
      endmodule
      module core (${PORTS}, input key, input write, input [31:0] writedata);
        wire [3:0] presses, writes;
        reg first;
        initial first = key;
        counter a (key, presses), b (write, writes);
        always @(posedge clk) readdata <= {!first, writes, presses};
      endmodule`;
    expect(await read(text, '', '0')).toMatchObject({ out: '0x00000100\n' });
  });

  test('a macro with no value is 1', async () => {
    const text = `module core (${PORTS}); always @(posedge clk) readdata <= \`FAST; endmodule`;
    expect(await read(text, ',define=FAST', '0')).toMatchObject({ out: '0x00000001\n' });
  });

  test('a $stop fails the access', async () => {
    const text = `module core (${PORTS});
      always @(posedge clk) begin readdata <= 7; if (read) $stop; end
    endmodule`;
    expect(await read(text, '', '0')).toMatchObject({ status: 1, out: '' });
  });

  test('an $error fails one access and no more, and a $fatal fails its own too', async () => {
    const text = `module core (${PORTS});
      always @(posedge clk) begin
        readdata <= 7;
        if (read && address == 1) $error("mild");
        if (read && address == 2) $fatal(1, "grave");
      end
    endmodule`;
    const script = file('script', 'read 4\nread 0\nread 8\n');
    const { out } = await cli(`run ${script} --keep-going --json -t ${target(text)}`);
    expect(JSON.parse(out).steps).toMatchObject([
      { status: 'failed', message: expect.stringContaining('mild') },
      { status: 'passed' },
      { status: 'failed', message: expect.stringContaining('grave') },
    ]);
  });
});
