const {
  exportMap,
  formatSnapshot,
  loadMap,
  loadSnapshot,
  openMap,
  takeSnapshot,
} = require('pioctl');
const { systemIdsOf } = require('../../dist/map/system-id');
const { withProgram } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');
const { design, macros, nios, parameters, reaches, unit } = require('./sopcinfo-parts');

const file = scratchFolder();
const known = (map) =>
  systemIdsOf(map).flatMap(({ block, checks }) =>
    checks.map(
      ({ register, expected }) => `${block.name}.${register.name}=${expected.toString(16)}`,
    ),
  );
const designWith = (inside) =>
  file(
    'x.sopcinfo',
    design([nios('cpu', reaches('sysid', 0)), unit('sysid', 'altera_avalon_sysid_qsys', inside)]),
  );

test.each([
  [
    macros({ 'CMacro.ID': '3735928559u', 'CMacro.TIMESTAMP': 16 }),
    ['sysid.id=deadbeef', 'sysid.timestamp=10'],
  ],
  [parameters({ id: -559038737, timestamp: 0 }), ['sysid.id=deadbeef']],
  [parameters({ id: 0, timestamp: 16 }), ['sysid.id=0', 'sysid.timestamp=10']],
  ['', []],
])('design %# keeps what it knows through export, snapshot and include', (inside, expected) => {
  const map = loadMap(designWith(inside));
  const board = openMap(map, 'sim:');
  const snapshot = loadSnapshot(file('snapshot', formatSnapshot(takeSnapshot(board))));
  board.close();

  expect(known(map)).toEqual(expected);
  expect(known(snapshot.map)).toEqual(expected);
  expect(known(loadMap(file('exported', exportMap(map, 'yaml'))))).toEqual(expected);
  expect(known(loadMap(file('outer.yaml', 'version: 1\ninclude: [x.sopcinfo]\n')))).toEqual(
    expected,
  );
});

test('a map with no types is known by its owner, and not by its names', () => {
  const registers = 'registers: { id: { offset: 0, reset: 7 } }';
  const text = `blocks:\n  a: { owner: "altr,sysid-1.0", ${registers} }\n  sysid: { address: 8, ${registers} }`;
  expect(known(loadMap(file('old.yaml', text)))).toEqual(['a.id=7']);
});

withProgram('dtc')('a device tree', () => {
  test.each([
    ['id = <0xC0080000>; timestamp = <16>;', ['sysid.id=c0080000', 'sysid.timestamp=10']],
    ['', []],
  ])('with "%s"', (properties, expected) => {
    const node = `sysid@0 { compatible = "altr,sysid-16.0"; reg = <0 8>; ${properties} };`;
    expect(known(loadMap(file('x.dtsi', `/ { ${node} };`)))).toEqual(expected);
  });
});
