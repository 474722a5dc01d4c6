const fs = require('node:fs');
const path = require('node:path');
const { BINDINGS, complaintsAbout, output } = require('../support/dt-schema');
const { scratchFolder } = require('../support/scratch');

const EXAMPLES = path.join(BINDINGS, '../examples');
const file = scratchFolder();

test('the binding is a valid schema', () => {
  expect(output('dt-doc-validate', '-u', BINDINGS, BINDINGS)).toBe('');
});

test.each(fs.readdirSync(EXAMPLES))('%s passes dtc and the schema', (name) => {
  expect(complaintsAbout(path.join(EXAMPLES, name), file('out.dtb'))).toBe('');
});

test.each([
  ['pioctl,access-widths = <24>;', /24/],
  ['label = "../x";', /label/],
  ['pioctl,alow-mmap;', /alow-mmap/],
])('the schema refuses %s', (property, complaint) => {
  const source = `/dts-v1/; /plugin/; &{/soc} { #address-cells = <1>; #size-cells = <1>;
    bank@0 { compatible = "pioctl,register-bank"; reg = <0 4>; ${property} }; };`;
  expect(complaintsAbout(file('bad.dtso', source), file('out.dtb'))).toMatch(complaint);
});
