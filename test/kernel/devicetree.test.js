const fs = require('node:fs');
const path = require('node:path');
const { generateOverlay, loadMap } = require('pioctl');
const { BINDINGS, complaintsAbout, output } = require('../support/dt-schema');
const { scratchFolder } = require('../support/scratch');

const EXAMPLES = path.join(BINDINGS, '../examples');
const DESIGN = path.join(__dirname, '../overlay/design.yaml');
const file = scratchFolder();

test('the binding is a valid schema', () => {
  expect(output('dt-doc-validate', '-u', BINDINGS, BINDINGS)).toBe('');
});

test.each(fs.readdirSync(EXAMPLES))('%s passes dtc and the schema', (name) => {
  expect(complaintsAbout(path.join(EXAMPLES, name), file('out.dtb'))).toBe('');
});

const CORPUS = process.env.PIOCTL_CORPUS;
const designs = CORPUS
  ? fs.readdirSync(`${CORPUS}/sopcinfo`).filter((name) => name.endsWith('.sopcinfo'))
  : [];

test.each([DESIGN, ...designs.map((name) => `${CORPUS}/sopcinfo/${name}`)])(
  'the overlay generated from %s passes them too, and loads as the same blocks',
  (source) => {
    const map = loadMap(source);
    // To state the parent's cell counts, as dtc asks, would overwrite those of the board's tree.
    const flags = ['-Wno-avoid_default_addr_size'];
    expect(
      complaintsAbout(file('generated.dtso', generateOverlay(map)), file('out.dtb'), ...flags),
    ).toBe('');
    const brief = ({ name, address, size, pio }) => ({ name, address, size, pio });
    expect(loadMap(file('out.dtb')).blocks.map(brief)).toEqual(
      map.blocks.filter(({ owner }) => !owner).map(brief),
    );
  },
);

test.each([
  ['pioctl,access-widths = <24>;', /24/],
  ['label = "../x";', /label/],
  ['pioctl,alow-mmap;', /alow-mmap/],
])('the schema refuses %s', (property, complaint) => {
  const source = `/dts-v1/; /plugin/; &{/soc} { #address-cells = <1>; #size-cells = <1>;
    bank@0 { compatible = "pioctl,register-bank"; reg = <0 4>; ${property} }; };`;
  expect(complaintsAbout(file('bad.dtso', source), file('out.dtb'))).toMatch(complaint);
});
