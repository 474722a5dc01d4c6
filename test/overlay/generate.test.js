const path = require('node:path');
const { buildOverlay, defineMap, generateOverlay, loadMap } = require('pioctl');
const { cli } = require('../support/cli');
const { withProgram } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const DESIGN = path.join(__dirname, 'design.yaml');
const design = loadMap(DESIGN);

test("a kernel driver's block is left out unless it is named", () => {
  const labels = (options) => generateOverlay(design, options).match(/(?<=label = ")\w+/g);
  expect(labels()).toEqual(['leds', 'keys', 'motor']);
  expect(labels({ blocks: ['UART'] })).toEqual(['uart']);
});

test('overlapping blocks are left out with a warning, or refused if named', () => {
  const map = defineMap({ blocks: { a: { size: 8 }, b: { address: 4, size: 8 } } });
  const warn = jest.fn();
  expect(generateOverlay(map, { warn })).not.toContain('"b"');
  expect(warn.mock.calls).toEqual([['b is left out: it overlaps a']]);
  expect(() => generateOverlay(map, { blocks: ['a', 'b'] })).toThrow(/b cannot be a bank/);
});

test.each([{ parent: '/soc} {' }, { interruptParent: 'a>; x' }, { cells: 3 }])(
  '%j is refused',
  (options) => {
    expect(() => generateOverlay(design, options)).toThrow(
      expect.objectContaining({ code: 'BAD_INPUT' }),
    );
  },
);

withProgram('dtc')('compiled', () => {
  test('it has the same addresses, widths and options, and a level interrupt', async () => {
    expect(
      (await cli(`overlay generate ${DESIGN} --parent amba -o ${file('fpga.dtso')}`)).status,
    ).toBe(0);
    expect((await cli(`overlay build ${file('fpga.dtso')}`)).status).toBe(0);
    expect(loadMap(file('fpga.dtbo')).blocks).toMatchObject([
      { name: 'leds', address: 0xff200000n, size: 0x20, pio: design.blocks[0].pio },
      { name: 'keys', address: 0xff200020n, pio: design.blocks[1].pio, interrupts: [0, 41, 4] },
      { name: 'motor', address: 0xff201000n, size: 8, widths: [16, 32] },
    ]);
  });

  test('an address past 4 GiB takes two cells', () => {
    const source = generateOverlay(
      defineMap({ blocks: { far: { address: 0x20_0000_0000, size: 16 } } }),
    );
    expect(loadMap(file('far', buildOverlay(Buffer.from(source)))).blocks[0].address).toBe(
      0x20_0000_0000n,
    );
  });

  test('a whole tree is not an overlay', () => {
    expect(() => buildOverlay(Buffer.from('/dts-v1/; / { a; };'))).toThrow(/not an overlay/);
  });
});
