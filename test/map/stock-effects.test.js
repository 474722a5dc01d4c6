// The bus accesses that commands make on stock cores, with every bit of the hardware set.
const { exportMap, loadMap } = require('pioctl');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');
const { at, badInput } = require('./helpers');

const file = scratchFolder();
const mapOf = (from) => file('x.yaml', `version: 1\nblocks:\n  x:\n    from: ${from}\n`);
const stock = (name, parameters = {}) => mapOf(JSON.stringify({ stock: name, parameters }));

async function run(map, command) {
  const target = `file:${file('memory', Buffer.alloc(0x200, 0xff))}`;
  const { status, err } = await cli(`${command} -m ${map} -t ${target} --strict --trace`);
  const accesses = [...err.matchAll(/^\W*(read|write)\w* .*?(0x\w+).*?(0x\w+)/gim)].map(
    ([, op, offset, value]) =>
      /^r/i.test(op)
        ? `r${Number(offset).toString(16)}`
        : `w${Number(offset).toString(16)}=${Number(value).toString(16)}`,
  );
  return { status, err, accesses: accesses.join(' ') };
}

test.each([
  ['altera_avalon_timer', 'r0 r4 r8 rc r10 r14'],
  ['altera_avalon_uart', 'r8 rc r10 r14'],
  ['altera_avalon_jtag_uart', 'r4'],
  ['altera_avalon_spi', 'r8 rc r14'],
  ['altera_msgdma', 'r0 r4 r8 rc'],
  ['altera_msgdma.response', ''],
  ['altera_msgdma.descriptor_slave', ''],
  ['axi_uartlite', ''],
  ['hls', 'r4 r8'],
])('a dump of %s reads only: %s', async (name, accesses) => {
  expect(await run(stock(name), 'dump x')).toMatchObject({ status: 0, accesses });
});

test.each([
  ['altera_avalon_timer', 'control.ITO=0', 'r4 w4=fffffff2'],
  ['altera_avalon_timer', 'control.STOP=1', 'r4 w4=fffffffb'],
  ['altera_avalon_timer', 'status.TO=0', 'w0=0'],
  ['altera_avalon_uart', 'txdata.value=0x41', 'w4=41'],
  ['altera_avalon_uart', '0x4=0x41', 'w4=41'],
  ['altera_avalon_jtag_uart', 'data.DATA=0x41', 'w0=41'],
  ['altera_avalon_jtag_uart', 'control.RE=0', 'r4 w4=f8fe'],
  ['altera_msgdma', 'status.irq=1', 'w0=200'],
  ['altera_msgdma', 'control.stop=0', 'r4 w4=fffffffc'],
  ['axi_dma', 'MM2S_DMASR.IOC_Irq=1', 'w4=1000'],
  ['axi_dma', 'S2MM_DMACR.RS=0', 'r30 w30=fffffffa'],
  ['axi_timer', 'TCSR0.ENT0=0', 'r0 w0=fffffa7f'],
  ['axi_uartlite', 'CTRL_REG.Enable_Intr=1', 'wc=10'],
  ['hls', 'CTRL.AP_START=1 x.CTRL.AUTO_RESTART=0', 'w0=1'],
  ['hls', 'IP_ISR.CHAN1_INT_ST=1', 'wc=2'],
])('on %s, %s is: %s', async (name, assignment, accesses) => {
  const result = await run(stock(name), `write x.${assignment}`);
  expect(result).toMatchObject({ status: 0, accesses, err: expect.not.stringMatching(/warning/i) });
});

test.each([
  ['altera_avalon_uart', 'status.PE=0', /also changes FE/],
  ['axi_uartlite', 'CTRL_REG.RST_RXFIFO=1', /keep Enable_Intr/],
  ['axi_gpio', 'GPIO_DATA:0=1', /does not read back/],
  ['hls', 'CTRL.AP_START=1', /keep AUTO_RESTART, but a read of it has side effects/],
])('on %s, %s is refused', async (name, assignment, cause) => {
  const result = await run(stock(name), `write x.${assignment}`);
  expect(result).toEqual({ status: 2, accesses: '', err: expect.stringMatching(cause) });
});

describe('a stock core in a map of our own', () => {
  test("takes parameters in any tool's spelling", () => {
    const map = loadMap(
      stock('xlnx,xps-gpio-1.00.a', { 'gpio-width': 4, C_INTERRUPT_PRESENT: true }),
    );
    expect(at(map, 'x.GPIO_TRI').reset).toBe(0xfn);
    expect(at(map, 'x.IP_ISR').fields).toMatchObject([{ write: 'w1t' }]);
    expect(at(loadMap(stock('hls', { ap_ctrl_chain: true })), 'x.CTRL.AP_DONE').read).toBe('plain');
  });

  test('is exported whole', () => {
    expect(exportMap(loadMap(mapOf('stock:axi_timer')), 'yaml')).toMatch(/T1INT/);
  });

  test.each([
    ['axi_gpoi', {}, /x.yaml:4: .*no stock core "axi_gpoi"; did you mean axi_gpio/],
    ['altera_msgdma.cs', {}, /did you mean altera_msgdma.csr/],
    ['axi_gpio', { C_GPIO_WITH: 4 }, /did you mean C_GPIO_WIDTH/],
    ['axi_gpio', { C_GPIO_WIDTH: 33 }, /"33" is not 1 to 32/],
    ['axi_gpio', { C_IS_DUAL: 1, 'is-dual': 0 }, /C_IS_DUAL is given twice/],
  ])('%s with %j is refused', (name, parameters, message) => {
    expect(() => loadMap(stock(name, parameters))).toThrow(badInput(message));
  });
});
