const fs = require('node:fs');
const path = require('node:path');
const { MAX_OPS } = require('../../dist/bank/abi');
const { complaintsAbout } = require('../support/dt-schema');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

test("the manual states the ABI's longest time with interrupts off", () => {
  const manual = fs.readFileSync(path.join(__dirname, '../../docs/driver.md'), 'utf8');
  expect(manual).toContain(`The longest hold is ${2 * MAX_OPS} accesses, for ${MAX_OPS} modifies`);
});

test.each([
  ['interrupts-extended = <&intc 5>;', /^$/],
  ['', /interrupts/],
])('the binding, on pioctl,irq-status with "%s"', (property, complaint) => {
  const source = `/dts-v1/; /plugin/; &{/soc} { #address-cells = <1>; #size-cells = <1>;
    intc: interrupt-controller { interrupt-controller; #interrupt-cells = <1>; #address-cells = <0>; };
    bank@0 { compatible = "pioctl,register-bank"; reg = <0 4>; pioctl,irq-status = <0>; ${property} }; };`;
  expect(complaintsAbout(file('bank.dtso', source), file('out.dtb'))).toMatch(complaint);
});
