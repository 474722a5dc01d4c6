const { checkMap, loadMap } = require('pioctl');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');
const { at, badInput, fixture } = require('./helpers');

const file = scratchFolder();
const chip = loadMap(fixture('chip.svd'));

const device = (registers) =>
  `<device><peripherals><peripheral><name>P</name><baseAddress>0</baseAddress>\n<registers>${registers}</registers></peripheral></peripherals></device>`;
const register = (name, more = '', attributes = '') =>
  `<register ${attributes}><name>${name}</name><addressOffset>0</addressOffset>${more}</register>`;
const load = (text) => loadMap(file('chip', text));

test('a good file has no warning and no problem', () => {
  expect([chip.warnings, checkMap(chip)]).toEqual([[], []]);
});

test('properties come down from the device, the peripheral and the cluster', () => {
  expect(at(chip, 'TIM0')).toMatchObject({
    address: 0x1000n,
    size: 1024,
    description: 'A timer, ±1 µs',
  });
  expect(at(chip, 'TIM0.CR')).toMatchObject({ width: 16, reset: 0xffffn, unknownAtReset: 0xff00n });
  expect(at(chip, 'IO1')).toMatchObject({ address: 0x3100n, registers: [{ width: 8, offset: 1 }] });
  expect(at(chip, 'TIM0.CH[1].DMA.DST')).toMatchObject({ offset: 0x38, width: 32, read: 'none' });
});

test('derivedFrom works at every level, and forwards', () => {
  expect(at(chip, 'TIM1.CH1_AUX_SRC').offset).toBe(0x40);
  const speeds = {
    values: [
      { name: 'slow', value: 0n },
      { name: 'fast', value: 2n },
    ],
    otherwise: 'odd',
  };
  expect(at(chip, 'TIM1.CR2').fields).toMatchObject([
    { name: 'A', lsb: 2, width: 2, ...speeds },
    { name: 'B', lsb: 4, width: 2, ...speeds },
    { name: 'C', lsb: 6, width: 2, ...speeds },
    { name: 'IFX', lsb: 8, write: 'w0c' },
    { name: 'IFY', lsb: 9, write: 'w0c' },
  ]);
  expect(at(chip, 'TIM1.DR')).toMatchObject({ read: 'clear', write: 'ignore', alternate: true });
});

test('a derived peripheral keeps its own properties and registers', () => {
  const derived = (name, more) =>
    `<peripheral derivedFrom="P"><name>${name}</name><baseAddress>0x${name}00</baseAddress>${more}</peripheral>`;
  const others = [
    derived('A', ''),
    derived('B', '<size>16</size>'),
    derived('C', '<access>read-only</access>'),
    derived('D', `<registers>${register('S')}</registers>`),
    derived('E', ''),
  ];
  const { blocks } = load(device(register('R')).replace('</peripherals>', `${others.join('')}$&`));
  expect(
    blocks.map(({ registers }) => registers.map((r) => `${r.name} ${r.width} ${r.write}`).join()),
  ).toEqual([
    'R 32 store',
    'R 32 store',
    'R 16 store',
    'R 32 ignore',
    'R 32 store,S 32 store',
    'R 32 store',
  ]);
});

test('a derived peripheral with no address of its own is told', () => {
  const twin = '<peripheral derivedFrom="P"><name>Q</name></peripheral></peripherals>';
  const text = device(register('R')).replace('>0<', '>0x100<').replace('</peripherals>', twin);
  expect(load(text).warnings).toEqual([
    expect.stringMatching(/chip:2: .*no <baseAddress>, so it lies on P/),
  ]);
});

test('of two addresses for one register, the first is used and the second is told', () => {
  const map = load(device(register('R', '\n<addressOffset>8</addressOffset>')));
  expect(map.blocks[0].registers[0].offset).toBe(0);
  expect(map.warnings).toEqual([
    expect.stringMatching(/chip:3: <addressOffset> is given again, as "8"; "0" is used/),
  ]);
  expect(load(device(register('R', '<addressOffset> 0 </addressOffset>'))).warnings).toEqual([]);
});

const fields = (text) => register('R', `<fields><field><name>F</name>${text}</field></fields>`);

const BOTH_FORMS = /the bits are \[3:0\], in spite of <bitOffset> and <bitWidth>/;

test.each([
  [register('R') + register('R'), /used twice; it is now R_2/],
  [register('A B'), /now A_B/],
  [register('R', '<size>24</size>'), /accessed as 32/],
  [register('R', '<size>128</size>'), /R is left out/],
  [register('R', '<access>sometimes</access>'), /not in the standard, so it is ignored/],
  [register('R', '<readAction>pop</readAction>'), /so it counts as modify/],
  [register('R', '', 'derivedFrom="Q"'), /names no register/],
  [register('R', '<description>a&nbsp;b</description>'), /undefined entity/],
  [fields('<bitRange>[0:3]</bitRange>'), /wrong way round/],
  [fields('<bitRange>[40:30]</bitRange>'), /cut short/],
  [fields('<bitRange>[3:0]</bitRange><bitRange>[7:4]</bitRange>'), /<bitRange> is given again/],
  [register('R', '<access>read-only</access><access>read-write</access>'), /"read-only" is used/],
  [register('R', '<resetValue>1</resetValue><resetValue>2</resetValue>'), /"1" is used/],
  [register('R', '<readActon>clear</readActon>'), /is ignored; did you mean <readAction>\?/],
  [register('R', '<Size>16</Size>'), /<Size> is ignored; did you mean <size>\?/],
  [register('R') + '<regsiter><name>S</name></regsiter>', /did you mean <register>\?/],
  [fields('<bitOffset>4</bitOffset><bitWidth>2</bitWidth><bitRange>[3:0]</bitRange>'), BOTH_FORMS],
  [fields('<bitOffset>4</bitOffset><bitWidth>2</bitWidth><lsb>0</lsb><msb>3</msb>'), BOTH_FORMS],
  [register('R', '<szie>16</szie>'), /did you mean <size>\?/],
  [fields('<bitRange>[0:0]</bitRange><MSB>0</MSB>'), /did you mean <msb>\?/],
  [register('R', '<dimm>2</dimm>'), /did you mean <dim>\?/],
  [register('R', '', 'derivedfrom="Q"'), /derivedfrom= is ignored; did you mean derivedFrom=\?/],
  [register('R', '<fields><readAction>clear</readAction></fields>'), /directly in <fields>/],
  [
    fields('<bitOffset>0</bitOffset><bitWidth>1</bitWidth><msb>3</msb>'),
    /\[0:0\], in spite of <msb>/,
  ],
  [fields('<bitWidth>2</bitWidth><bitRange>[3:0]</bitRange>'), /in spite of <bitWidth>/],
  [fields(''), /F is left out/],
])('a small fault loads with a warning: %s', (text, warning) => {
  expect(load(device(text)).warnings).toEqual([
    expect.stringMatching(new RegExp(`chip:2: .*${warning.source}`)),
  ]);
});

test.each([
  register('R', '<addressOffset>0x00</addressOffset>'),
  register('R', '<size>32</size><side>left</side>'),
  register('R', '<access>read-only</access><access>Read-Only</access>'),
  register('R', '<sizes_x>1</sizes_x><hidden>no</hidden><displayName>r</displayName>'),
  fields('<bitRange>[3:0]</bitRange><bitOffset>0</bitOffset><bitWidth>4</bitWidth>'),
])("what says the same twice, or is a vendor's own, gets no warning: %s", (text) => {
  expect(load(device(text)).warnings).toEqual([]);
});

test('of bits in two forms, the one that the warning names is used', () => {
  const offset = '<bitOffset>4</bitOffset><bitWidth>2</bitWidth>';
  for (const form of ['<bitRange>[3:0]</bitRange>', '<lsb>0</lsb><msb>3</msb>'])
    expect(at(load(device(fields(offset + form))), 'P.R.F')).toMatchObject({ lsb: 0, width: 4 });
});

test('a misspelt peripheral is told', () => {
  const text = device(register('R')).replace('</peripherals>', '<periperal></periperal>$&');
  expect(load(text).warnings).toEqual([expect.stringMatching(/did you mean <peripheral>/)]);
});

describe('an access shows the slips that bear on it', () => {
  const read = async (ref, text) => {
    const { status, err } = await cli(`read ${ref} -t sim: -m ${file('slip.svd', text)}`);
    expect(status).toBe(0);
    return err;
  };
  const beside = (name, attributes = '', offset = 4) =>
    register(name, '', attributes).replace('>0<', `>${offset}<`);
  const field = (inside) => `<fields><field><name>F</name>${inside}</field></fields>`;

  test.each([
    ['<size>32</size><size>16</size>', /given again/],
    ['<readActon>clear</readActon>', /did you mean <readAction>/],
    ['<access>sometimes</access>', /not in the standard/],
    [field('<bitRange>[0:0]</bitRange><readActon>clear</readActon>'), /did you mean <readAction>/],
    [field('<lsb>0</lsb><mbs>0</mbs>'), /did you mean <msb>[^]*F is left out/],
  ])("a register's own, also where it is derived: %s", async (more, warning) => {
    const text = device(register('R', more) + beside('S') + beside('D', 'derivedFrom="R"', 8));
    expect(await read('P.R', text)).toMatch(warning);
    expect(await read('P.D', text)).toMatch(warning);
    expect(await read('P.S', text)).toBe('');
  });

  test('those of a register that shares its place', async () => {
    const text = device(register('R', '<readActon>clear</readActon>') + register('TWIN'));
    expect(await read('P.TWIN', text)).toMatch(/did you mean <readAction>/);
  });

  test("a patch of the access leaves them, and does not take a field's for a doubt", async () => {
    const bits = '<bitRange>[0:0]</bitRange><bitRange>[1:1]</bitRange><access>read-only</access>';
    const other = '<field><name>G</name><bitRange>[4:4]</bitRange></field></fields>';
    const inside = `<addressOffset>8</addressOffset>${field(bits).replace('</fields>', other)}`;
    const svd = file('patched.svd', device(register('R', inside)));
    const map = file('patch.yaml', `include: [${svd}]\npatch: { P.R: { access: w1c } }`);
    expect(at(loadMap(map), 'P.R').fields.map(({ write }) => write)).toEqual(['ignore', 'w1c']);
    expect((await cli(`read P.R -t sim: -m ${map}`)).err).toMatch(/<addressOffset>[^]*<bitRange>/);
    expect((await cli(`map check ${svd} --suggest`)).out).not.toMatch(/P\.R/);
  });

  test("its cluster's", async () => {
    const inside = `<name>C</name><addressOffset>0</addressOffset><addressOffset>8</addressOffset>`;
    const text = device(`<cluster>${inside}${register('R')}</cluster>${beside('S')}`);
    expect(await read('P.C_R', text)).toMatch(/<addressOffset> is given again/);
    expect(await read('P.S', text)).toBe('');
  });

  test.each([
    ['peripheral', '</baseAddress>', '$&<baseAddress>8</baseAddress>', /given again/],
    ['device', '<device>', '$&<szie>16</szie>', /did you mean <size>/],
  ])("its %s's", async (_, place, more, warning) => {
    expect(await read('P.R', device(register('R')).replace(place, more))).toMatch(warning);
  });
});

const cluster = (inside, more = '', attributes = '') =>
  `<cluster ${attributes}><name>C${more && '%s'}</name><addressOffset>0</addressOffset>${more}${inside}</cluster>`;
const dim = '<dim>1000</dim><dimIncrement>4</dimIncrement>';

test.each([
  [
    'a cycle',
    device(register('A', '', 'derivedFrom="B"') + register('B', '', 'derivedFrom="A"')),
    /cycle: A -> B -> A/,
  ],
  ['a register derived from itself', device(register('A', '', 'derivedFrom="A"')), /cycle/],
  [
    'a cluster derived from its parent',
    device(cluster(cluster('', '', 'derivedFrom="P.C"'))),
    /cycle/,
  ],
  [
    'entities',
    `<!DOCTYPE device [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>${device('&b;')}`,
    /entity declarations/,
  ],
  ['a huge array', device(register('R%s', '<dim>4000000000</dim>')), /1 to 65536/],
  [
    'arrays that multiply',
    device(cluster(cluster(cluster(register('R'), dim), dim), dim)),
    /past the limit/,
  ],
  ['deep nesting', device('<cluster>'.repeat(100_000)), /nested past the limit/],
  ['a truncated file', device(register('R')).slice(0, -30), /chip:2: not valid XML/],
  [
    'a bad number',
    device(register('R', '<size>big</size>')),
    /chip:2: <size> "big" is not a number/,
  ],
])('%s is refused', (_, text, message) => expect(() => load(text)).toThrow(badInput(message)));
