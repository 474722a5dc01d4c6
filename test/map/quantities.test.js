const { defineMap, exportMap, openMap } = require('pioctl');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const ram = ramTarget('ram', 16);
const map = defineMap({
  blocks: {
    adc: {
      registers: {
        vin: { offset: 0, fields: { code: { bits: '11:0', scale: 0.001, unit: 'V' } } },
        heat: {
          offset: 4,
          fields: { t: { bits: '7:0', signed: true, scale: -0.5, bias: 25, unit: 'C' } },
        },
        gain: { offset: 8, float: true },
      },
    },
  },
});
const MAP = file('adc.yaml', exportMap(map, 'yaml'));
const on = (line, terminal) => cli(`${line} -t ram: -m ${MAP}`, terminal);

test.each([
  ['vin.code=3.3V', 0, 3300],
  ['vin.code=1500mV', 0, 1500],
  ['vin.code=1.2346', 0, 1235],
  ['vin.code=3', 0, 3],
  ['heat.t=30C', 4, 0xf6],
  ['gain=1.5', 8, 0x3fc00000],
])('write %s', async (words, offset, bits) => {
  ram.bytes.fill(0);
  expect((await on(`write ${words}`)).status).toBe(0);
  expect(ram.bytes.readUInt32LE(offset)).toBe(bits);
});

test.each([
  ['vin.code=5V', /4\.095/],
  ['vin.code=3.3A', /V/],
])('write %s is refused', async (words, err) => {
  ram.take();
  expect(await on(`write ${words}`)).toMatchObject({ status: 2, err: expect.stringMatching(err) });
  expect(ram.take()).toEqual([]);
});

test.each([
  ['vin.code=3.1V..3.5V', 0],
  ['vin.code>3.3V', 1],
  ['heat.t>29C', 0],
  ['heat.t<30C', 1],
  ['gain=1.4..1.6', 0],
])('expect %s gives %i', async (condition, status) => {
  await on('write vin.code=3.3V heat.t=30C gain=1.5');
  expect((await on(`expect ${condition}`)).status).toBe(status);
});

test('a pipe gets hex; a terminal and JSON also get the quantity', async () => {
  await on('write vin.code=3.3V');
  expect((await on('read vin.code')).out).toBe('0xCE4\n');
  expect((await on('read vin.code', { interactive: true })).out).toMatch(/3\.3 V/);
  expect((await on('read vin.code --json')).out).toMatch(/"quantity": 3.3,\s+"unit": "V"/);
});

test('the library reads and writes them', () => {
  const board = openMap(map, 'ram:');
  const { code } = board.blocks.adc.registers.vin.fields;
  code.writeQuantity(2.5);
  expect([code.read(), code.readQuantity()]).toEqual([2500, 2.5]);
  board.close();
});

test.each([NaN, Infinity, -Infinity, 1e9])('a 16-bit float refuses %d', (quantity) => {
  const registers = { r: { offset: 0, fields: { half: { bits: '15:0', float: true } } } };
  const board = openMap(defineMap({ blocks: { b: { registers } } }), 'sim:');
  const { half } = board.blocks.b.registers.r.fields;
  half.writeQuantity(1);
  expect(() => half.writeQuantity(quantity)).toThrow(/does not fit in a 16-bit float/);
  expect(half.read()).toBe(0x3c00);
  board.close();
});

test.each([
  ['c', '(1e-3)'],
  ['md', '001 V a step'],
  ['ts', '0.001'],
])('the %s export has the scale', (format, text) => {
  expect(exportMap(map, format)).toContain(text);
});
