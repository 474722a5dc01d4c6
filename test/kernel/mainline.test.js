// Generated overlays, merged into the trees that Linux ships, as a boot loader would.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { buildOverlay, defineMap, generateOverlay, loadMap } = require('pioctl');
const { parseBlob } = require('../../dist/devicetree/blob');
const { inCorpus, withCorpus } = require('../support/corpus');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const tree = (name) => `${process.env.PIOCTL_TREES}/${name}.dtb`;
const [ZYNQ, ZYNQMP, CYCLONE] = [
  'zynq-zc702',
  'zynqmp-zcu102-rev1.0',
  'socfpga_cyclone5_de0_nano_soc',
].map(tree);
const parse = (path) => parseBlob(fs.readFileSync(path), path);

function expectToMerge(map, base, isAtHand) {
  const source = generateOverlay(map, { base: isAtHand && base });
  const blob = buildOverlay(Buffer.from(source), { base, warn: (text) => expect(text).toBe('') });
  execFileSync('fdtoverlay', ['-i', base, '-o', file('merged.dtb'), file('overlay.dtbo', blob)]);
  const merged = parse(file('merged.dtb'));
  for (const node of parse(base).walk())
    expect([node.path, merged.find(node.path).properties]).toEqual([node.path, node.properties]);

  const { blocks } = loadMap(file('merged.dtb'));
  const ours = map.blocks.filter(({ owner }) => !owner);
  expect(ours.some(({ interrupts }) => interrupts)).toBe(true);
  for (const { name, address, size, interrupts } of ours) {
    const found = blocks.find((block) => block.name === name);
    expect([found.address, found.size, found.interrupts?.[1]]).toEqual([
      address,
      size,
      interrupts?.[1],
    ]);
    let node = [...merged.walk()].find((item) => item.string('label') === name);
    if (!interrupts) continue;
    while (!node.has('interrupt-parent')) node = node.parent;
    const controller = [...merged.walk()].find(
      (item) => item.cell('phandle') === node.cell('interrupt-parent'),
    );
    expect(controller.string('compatible')).toMatch(/gic/);
  }
}

const hwh = (type, family, address, port) =>
  loadMap(
    file(
      'design.hwh',
      `<EDKSYSTEM><SYSTEMINFO ARCH="${family}"/><MODULES>
    <MODULE INSTANCE="ps" MODTYPE="${type}"><MEMORYMAP><MEMRANGE INSTANCE="mine" MEMTYPE="REGISTER"
      BASEVALUE="${address}0000" HIGHVALUE="${address}FFFF"/></MEMORYMAP>
      <PORTS><PORT DIR="I" NAME="${port}" SIGIS="INTERRUPT" SIGNAME="net" LEFT="0" RIGHT="0"/></PORTS></MODULE>
    <MODULE INSTANCE="mine" MODTYPE="mine"><PORTS>
      <PORT DIR="O" NAME="irq" SIGIS="INTERRUPT" SENSITIVITY="LEVEL_HIGH" SIGNAME="net"/></PORTS></MODULE>
    </MODULES></EDKSYSTEM>`,
    ),
  );

describe.each([true, false])('with the base at hand: %s', (isAtHand) => {
  test.each([
    [ZYNQ, 'processing_system7', 'zynq', '0x43C0', 'IRQ_F2P', 29],
    [ZYNQMP, 'zynq_ultra_ps_e', 'zynquplus', '0xA000', 'pl_ps_irq0', 89],
    [ZYNQMP, 'zynq_ultra_ps_e', 'zynquplus', '0x40000', 'pl_ps_irq1', 104],
  ])('%s takes a design with %s', (base, type, family, address, port, spi) => {
    const map = hwh(type, family, address, port);
    expect(map.blocks[0].interrupts).toEqual([0, spi, 4]);
    expectToMerge(map, base, isAtHand);
  });

  test('Cyclone V takes a map of our own', () => {
    const mine = { address: 0xff200000, size: 16, interrupts: [0, 40, 4] };
    expectToMerge(defineMap({ blocks: { mine } }), CYCLONE, isAtHand);
  });

  withCorpus("a vendor's design", () => {
    test('merges into Zynq', () =>
      expectToMerge(loadMap(inCorpus('vivado/zynq_interrupts.xsa')), ZYNQ, isAtHand));
  });
});
