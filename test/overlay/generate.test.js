const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { buildOverlay, defineMap, generateOverlay, loadMap } = require('pioctl');
const { cli, MAIN } = require('../support/cli');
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
    const { blocks } = loadMap(file('fpga.dtbo'));
    expect(blocks.map(({ pio }) => pio)).toEqual(design.blocks.slice(0, 3).map(({ pio }) => pio));
    expect(blocks).toMatchObject([
      { name: 'leds', address: 0xff200000n, size: 0x20 },
      { name: 'keys', address: 0xff200020n, interrupts: [0, 41, 4] },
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

  describe('for a base tree', () => {
    const far = defineMap({ blocks: { far: { address: 0x1_0000_0000, size: 16 } } });
    const base = (cells, more = '') =>
      Buffer.from(`/dts-v1/; / { #address-cells = <${cells}>; #size-cells = <1>; ${more} };`);
    const build = (source, options) => buildOverlay(Buffer.from(source), options);

    test('a root with 2 and 1 cells is followed, and one that cannot reach a block is refused', () => {
      expect(generateOverlay(far, { base: base(2) })).toContain('reg = <0x1 0x0 0x10>');
      expect(() => generateOverlay(far, { base: base(1) })).toThrow(/cannot reach far/);
    });

    test('build refuses what apply would', () => {
      const rival = 'other@100000000 { compatible = "x"; reg = <1 0 8>; };';
      const source = generateOverlay(far, { base: false });
      expect(() => build(source, { base: base(2, rival) })).toThrow(/overlaps.*other/);
      const cells = '/dts-v1/; /plugin/; &{/} { #address-cells = <1>; };';
      expect(() => build(cells, { base: base(2) })).toThrow(/would overwrite the count/);
    });
  });

  test('a whole tree is not an overlay', () => {
    expect(() => buildOverlay(Buffer.from('/dts-v1/; / { a; };'))).toThrow(/not an overlay/);
  });
});

test('a dtc that cannot be run is told as that', () => {
  const PATH = path.dirname(file('bin/dtc', ''));
  const words = [
    'overlay',
    'build',
    file('any.dtso', '/dts-v1/; /plugin/;'),
    '-o',
    file('any.dtbo'),
  ];
  const { stderr } = spawnSync(process.execPath, [MAIN, ...words], { env: { PATH } });
  expect(String(stderr)).toMatch(/dtc cannot be run: .*EACCES/);
});
