const { exportMap, loadMap } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { at } = require('./helpers');

const file = scratchFolder();
const load = (body, options) => loadMap(file('top.rdl', `addrmap top { ${body} };`), options);
const REG = 'reg { field {} f = 0; }';

test('an index reaches its own array, where two spell one name', () => {
  const map = load(`${REG} ch[12] @ 0; ${REG} ch1[2] @ 0x100;`);
  expect([at(map, 'top.ch[10]').offset, at(map, 'top.ch1[0]').offset]).toEqual([40, 0x100]);
});

test('fields that differ only in case stay apart', () => {
  const { fields } = at(load('reg { field {} a; field {} A; } r;'), 'top.r');
  expect(fields.map(({ name }) => name)).toEqual(['a', 'A_2']);
});

test("a word with no field has its register's rights", () => {
  const map = load('reg { regwidth = 64; accesswidth = 32; field { sw = w; } v[31:0]; } k;');
  expect(at(map, 'top.k_1')).toMatchObject({ read: 'none', write: 'store' });
});

test('files are compiled in order, with macros from outside', () => {
  const before = [file('types.rdl', 'reg ctrl_t { field {} f[`BITS]; };')];
  expect(at(load('ctrl_t r;', { before, define: ['BITS=5'] }), 'top.r.f').width).toBe(5);
});

test("an export has a block that lies between another's registers, and tells of true overlaps", () => {
  const map = load(`${REG} a @ 0; addrmap { ${REG} x; } sub @ 0x100; ${REG} b @ 0x200;`);
  const forOthers = exportMap(map, 'rdl').replace(/pioctl_leftovers = .*/, '');
  expect(at(loadMap(file('out.rdl', forOthers)), 'top_sub').address).toBe(0x100n);

  const warn = jest.fn();
  exportMap(loadMap(`${__dirname}/fixtures/gate/16550.yaml`), 'rdl', { warn });
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/will not see u\./));
});
