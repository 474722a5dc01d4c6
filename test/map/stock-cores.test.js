const fs = require('node:fs');
const path = require('node:path');
const { checkMap, exportMap, loadMap } = require('pioctl');
const { CORES } = require('../../dist/map/import/stock/stock');
const { withProgram } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');
const { at, meaning } = require('./helpers');
const { design, macros, nios, parameters, reaches, unit } = require('./sopcinfo-parts');

const FOLDER = path.join(__dirname, '../../cores');
const file = scratchFolder();
const names = (items) => items.map(({ name }) => name).join(' ');

const designWith = (kind, inside = '', { slave = 's1', span = 64 } = {}) =>
  file('x.sopcinfo', design([nios('cpu', reaches('x', 0, slave, span)), unit('x', kind, inside)]));
const instance = (kind, options, place) => loadMap(designWith(kind, parameters(options), place));
const treeWith = (properties, reg = '0 0x1000') =>
  file(
    'x.dts',
    `/dts-v1/; / { #address-cells = <1>; #size-cells = <1>; x@0 { reg = <${reg}>; ${properties} }; };`,
  );

test('each core has a file, which is a sound map', () => {
  expect(fs.readdirSync(FOLDER).sort()).toEqual(CORES.map(({ name }) => `${name}.yaml`).sort());
  for (const name of fs.readdirSync(FOLDER)) {
    const map = loadMap(path.join(FOLDER, name));
    expect([...map.warnings, ...checkMap(map)]).toEqual([]);
  }
});

describe('in a .sopcinfo', () => {
  test.each([
    ['altera_avalon_timer', {}, 'status control periodl periodh snapl snaph'],
    ['altera_avalon_timer', { snapshot: false }, 'status control periodl periodh'],
    [
      'altera_avalon_timer',
      { counterSize: 64 },
      'status control period_0 period_1 period_2 period_3 snap_0 snap_1 snap_2 snap_3',
    ],
    [
      'altera_avalon_uart',
      { fixedBaud: true, useEopRegister: false },
      'rxdata txdata status control',
    ],
    [
      'altera_avalon_uart',
      { fixedBaud: false, useEopRegister: true },
      'rxdata txdata status control divisor endofpacket',
    ],
    ['altera_avalon_jtag_uart', {}, 'data control'],
    ['altera_avalon_spi', { masterSPI: true }, 'rxdata txdata status control slaveselect'],
    ['altera_avalon_spi', { masterSPI: false }, 'rxdata txdata status control'],
    ['altera_avalon_timer_of_mine', {}, ''],
  ])('%s with %j has: %s', (kind, options, expected) => {
    const map = instance(kind, options);
    expect(names(at(map, 'x').registers)).toBe(expected);
    expect(at(map, 'x').type).toBe(kind);
    expect(map.warnings).toEqual([]);
    expect(meaning(loadMap(file('again', exportMap(map, 'yaml'))))).toEqual(meaning(map));
  });

  test.each([
    ['csr', 0, 'response_fill_level', 0xc],
    ['csr', 1, 'sequence_number', 0x10],
    ['descriptor_slave', 0, 'control', 0xc],
    ['descriptor_slave', 1, 'control', 0x1c],
    ['response', 0, 'status', 4],
    ['prefetcher_csr', 0, 'status', 0x10],
  ])("an mSGDMA's %s, enhanced %d, ends with %s at %d", (slave, enhanced, name, offset) => {
    const map = instance('altera_msgdma', { ENHANCED_FEATURES: enhanced }, { slave });
    expect(at(map, 'x').registers.at(-1)).toMatchObject({ name, offset });
  });

  test('widths, fields and resets follow the parameters', () => {
    const uart = instance('altera_avalon_uart', { dataBits: 9, useCtsRts: false });
    expect(at(uart, 'x.txdata.value').width).toBe(9);
    expect(names(at(uart, 'x.control').fields)).not.toMatch(/RTS|CTS/);

    const options = { alwaysRun: true, fixedPeriod: true, resetOutput: true, loadValue: 0x12345 };
    const watchdog = instance('altera_avalon_timer', options);
    expect(names(at(watchdog, 'x.control').fields)).toBe('ITO CONT START');
    expect(at(watchdog, 'x.periodl')).toMatchObject({ read: 'none', reset: 0x2345n });
    expect(at(watchdog, 'x.periodh').reset).toBe(1n);
  });

  test("a header's macros serve as well, and so does a compatible string", () => {
    const stated = {
      'CMacro.DATAWIDTH': 16,
      'CMacro.DATABITS': '12u',
      'CMacro.NUMSLAVES': 3,
      'dts.compatible': 'altr,spi-1.0',
    };
    const map = loadMap(designWith('altera_generic_component', macros(stated)));
    expect([at(map, 'x.rxdata.value').width, at(map, 'x.slaveselect.value').width]).toEqual([
      12, 3,
    ]);
  });

  test('what cannot be right is a warning on the block', () => {
    const map = instance('altera_avalon_uart', { dataBits: 40 }, { span: 16 });
    expect(map.warnings).toEqual([
      expect.stringMatching(/x.sopcinfo:2: x: dataBits is ignored: it is "40", and not 7 to 9/),
      expect.stringMatching(/only 0x10, which leaves out divisor, endofpacket/),
    ]);
    expect(at(map, 'x').warnings).toEqual(map.warnings);
  });
});

withProgram('dtc')('in a device tree', () => {
  const GPIO = 'compatible = "xlnx,axi-gpio-2.0", "xlnx,xps-gpio-1.00.a";';
  const DMA = 'compatible = "xlnx,axi-dma-1.00.a";';
  const HLS =
    'compatible = "xlnx,fir-1.0"; clock-names = "ap_clk"; xlnx,s-axi-ctrl-addr-width = <6>;';

  test.each([
    [GPIO, 'GPIO_DATA GPIO_TRI'],
    [
      `${GPIO} xlnx,is-dual = <1>; xlnx,all-inputs = <1>; interrupts = <1>;`,
      'GPIO_DATA GPIO2_DATA GPIO2_TRI GIER IP_ISR IP_IER',
    ],
    ['compatible = "generic-uio"; xlnx,ip-name = "axi_gpio";', 'GPIO_DATA GPIO_TRI'],
    [
      `${DMA} a { compatible = "xlnx,axi-dma-s2mm-channel"; };`,
      'S2MM_DMACR S2MM_DMASR S2MM_DA S2MM_LENGTH',
    ],
    [
      `${DMA} xlnx,include-sg; xlnx,addrwidth = <40>; a { compatible = "xlnx,axi-dma-mm2s-channel"; };`,
      'MM2S_DMACR MM2S_DMASR MM2S_CURDESC MM2S_CURDESC_MSB MM2S_TAILDESC MM2S_TAILDESC_MSB',
    ],
    ['compatible = "xlnx,xps-timer-1.00.a"; xlnx,one-timer-only = <1>;', 'TCSR0 TLR0 TCR0'],
    ['compatible = "xlnx,xps-uartlite-1.00.a";', 'RX_FIFO TX_FIFO STAT_REG CTRL_REG'],
    ['compatible = "ALTR,juart-1.0";', 'data control'],
    [`${HLS} interrupts = <1>;`, 'CTRL GIER IP_IER IP_ISR'],
    [HLS, ''],
  ])('%s has: %s', (properties, expected) => {
    const map = loadMap(treeWith(properties));
    expect(names(at(map, 'x').registers)).toBe(expected);
    expect(map.warnings).toEqual([]);
  });

  test('widths and resets follow the properties', () => {
    const map = loadMap(
      treeWith(`${GPIO} xlnx,gpio-width = <4>; xlnx,is-dual = <1>;
      xlnx,gpio2-width = <8>; xlnx,all-outputs-2 = <1>; xlnx,dout-default-2 = <0x1A5>;`),
    );
    expect(at(map, 'x').type).toBe('xlnx,axi-gpio-2.0');
    expect(at(map, 'x.GPIO_TRI')).toMatchObject({ reset: 0xfn, fields: [{ width: 4 }] });
    expect(at(map, 'x.GPIO2_DATA')).toMatchObject({ reset: 0xa5n, read: 'plain' });
  });

  test.each([
    ['altr,msgdma-1.0', 'descriptor_slave', 0x10, 0xc],
    ['altr,msgdma-1.0', 'descriptor_slave', 0x20, 0x1c],
    ['altr,socfpga-msgdma', 'desc', 0x100, 0x1c],
  ])('%s with a %s of %d bytes has its control at %d', (compatible, slave, size, offset) => {
    const properties = `compatible = "${compatible}"; reg-names = "csr", "${slave}";`;
    const map = loadMap(treeWith(properties, `0 0x20 0x100 ${size}`));
    expect([at(map, 'x.control').offset, at(map, `x_${slave}.control`).offset]).toEqual([
      4,
      offset,
    ]);
  });
});
