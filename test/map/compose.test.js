// Maps that build on others: include, types, from and patch.
const fs = require('node:fs');
const { defineMap, exportMap, loadMap, loadSnapshot } = require('pioctl');
const { loadCachedMap } = require('../../dist/cli/map-cache');
const { cli } = require('../support/cli');
const { largeSvd } = require('../support/large-svd');
const { scratchFolder } = require('../support/scratch');
const { at, badInput, fixture, meaning } = require('./helpers');

const file = scratchFolder();
const load = (text) => loadMap(file('top.yaml', text));

file(
  'vendor/design.yaml',
  `blocks:
  pwm_0: { address: 0x1000, size: 16, type: my_pwm, interrupts: [0, 40, 4] }
  pwm_1: { address: 0x2000, size: 16, type: my_pwm }
  adc_0: { address: 0x3000, size: 8, interrupts: [0, 41, 4] }
  exti:
    address: 0x4000
    registers:
      PR: { offset: 0, fields: { PR0: { bits: 0 }, PR1: { bits: 1 }, EN: { bits: 8 } } }`,
);
file('pwm.rdl', 'addrmap pwm { reg { field {} duty[7:0] = 3; } ctrl @ 4; };');
file('adc.csv', 'register,offset,field,bits,access,reset\nvin,0x4,code,11:0,rw,0');
const INCLUDE = 'include: [vendor/design.yaml]\n';
const WHOLE = `${INCLUDE}types: { my_pwm: pwm.rdl }
blocks:
  adc_0: { from: adc.csv }
patch:
  "exti.PR.PR*": { access: w1c }
  adc_0.vin.code: { scale: 0.001, unit: V }`;

test('each instance of a type gets its registers, and a block keeps its place and interrupt', () => {
  const map = load(WHOLE);
  for (const name of ['pwm_0', 'pwm_1'])
    expect(at(map, `${name}.ctrl`)).toMatchObject({ offset: 4, reset: 3n });
  expect(at(map, 'adc_0')).toMatchObject({ address: 0x3000n, size: 8, interrupts: [0, 41, 4] });
  expect(at(map, 'adc_0.vin.code')).toMatchObject({ width: 12, scale: 0.001, unit: 'V' });
  expect(at(map, 'exti.PR').fields.map(({ write }) => write)).toEqual(['w1c', 'w1c', 'store']);
});

test('a file of registers needs no address, and may build on another', () => {
  file('cores/base.yaml', 'registers: { id: { offset: 0, access: ro } }');
  file('cores/more.yaml', 'blocks: { x: { from: base.yaml, registers: { go: { offset: 4 } } } }');
  const block = at(load(`${INCLUDE}blocks: { adc_0: { from: cores/more.yaml } }`), 'adc_0');
  expect(block.registers.map(({ name }) => name)).toEqual(['id', 'go']);
});

test('an include can be moved, and a patch can take things out', () => {
  const map = load(`include: [{ file: vendor/design.yaml, offset: 0x10000 }]
patch: { "pwm_*": { omit: true }, exti.PR.EN: { omit: true } }`);
  expect(map.blocks.map(({ address }) => address)).toEqual([0x13000n, 0x14000n]);
  expect(at(map, 'exti.PR').fields).toHaveLength(2);
});

test('a field takes its reset value along, and one that acts is not dropped in silence', () => {
  const over = (patch) => load(`${WHOLE}\n  ${patch}`);
  expect(at(over('pwm_0.ctrl.duty: { bits: "11:4" }'), 'pwm_0.ctrl').reset).toBe(0x30n);
  expect(() => over('exti.PR.PR0: { omit: true }')).toThrow(badInput(/has side effects/));
});

test('defineMap takes the same keys', () => {
  const map = defineMap({
    include: [file('vendor/design.yaml')],
    patch: { 'exti.PR.PR0': { access: 'w1c' } },
  });
  expect(at(map, 'exti.PR.PR0').write).toBe('w1c');
});

file('loop/a.yaml', 'include: [b.yaml]');
file('loop/b.yaml', '\ninclude: [../loop/a.yaml]');
file('broken.csv', 'register,offset,access\nr,0,rw\ns,4,maybe');
file('large.yaml', 'registers: { far: { offset: 0x40 } }');

test.each([
  ['include: [absent.svd]', /top.yaml:1: .*absent.svd/],
  ['include: [loop/a.yaml]', /b.yaml:2: .*a.yaml/],
  [`${INCLUDE}blocks: { adc_0: { from: broken.csv } }`, /broken.csv:3: .*maybe/],
  [`${INCLUDE}blocks: { adc_0: { from: large.yaml } }`, /top.yaml:2: .*0x8.*needs 0x44/],
  [`${INCLUDE}blocks: { adc0: { from: adc.csv } }`, /top.yaml:2: .*needs an address.*adc_0/],
  [`${INCLUDE}types: { my_pmw: pwm.rdl }`, /top.yaml:2: .*no block has this type.*my_pwm/],
  [`${INCLUDE}types: { 'a.com:ip:my_pwm:1.0': pwm.rdl }`, /did you mean my_pwm/],
  [`${INCLUDE}types: { pwm_0: pwm.rdl }`, /a block, whose type is my_pwm/],
  [`${INCLUDE}patch:\n  "exti.PR.IRQ*": { access: w1c }`, /top.yaml:3: .*matches nothing/],
  [`${INCLUDE}patch:\n  exti.PR.EN: { acess: w1c }`, /top.yaml:3: .*acess/],
  [
    'include: [vendor/design.yaml, { file: vendor/design.yaml, offset: 4 }]',
    /has a block pwm_0 too/,
  ],
])('%j is refused with its file and line', (text, message) => {
  expect(() => load(text)).toThrow(badInput(message));
});

test('exports and snapshots hold the merged result', async () => {
  const map = load(WHOLE);
  const alone = loadMap(file('elsewhere/flat.yaml', exportMap(map, 'yaml')));
  expect(meaning(alone)).toEqual(meaning(map));
  await cli(`snapshot -t sim: -m ${file('top.yaml')} -o ${file('elsewhere/shot.json')}`);
  fs.rmSync(file('top.yaml'));
  expect(at(loadSnapshot(file('elsewhere/shot.json')).map, 'adc_0.vin.code').unit).toBe('V');
});

test('the cache notices a change in any file', () => {
  const svd = largeSvd(0.2);
  const top = file(
    'cached.yaml',
    'include: [big.svd]\nblocks: { x: { address: 0x70000000, from: x.csv } }',
  );
  const cached = () => loadCachedMap(top, {}, { PIOCTL_CACHE: file('cache') });
  file('big.svd', svd);
  file('x.csv', 'register,offset,access\nr,0x0,rw');
  cached();
  expect(fs.readdirSync(file('cache'))).not.toEqual([]);
  file('x.csv', 'register,offset,access\nr,0x4,rw');
  expect(at(cached(), 'x.r').offset).toBe(4);
  file('big.svd', svd.replace('>4096<', '>4352<'));
  expect(cached().blocks[1].address).toBe(4352n);
});

test('a patch corrects a bit that is marked as cleared by any write', async () => {
  const svd = fixture('hints/self-clearing.svd');
  expect((await cli(`write -t sim: -m ${svd} P.CSR.EN=1`)).status).toBe(2);
  const patched = file('patched.yaml', (await cli(`map check ${svd} --suggest`)).out);
  expect(await cli(`write -t sim: -m ${patched} P.CSR.EN=1`)).toMatchObject({ status: 0, err: '' });
});
