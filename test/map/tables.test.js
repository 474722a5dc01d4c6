// Register tables in the layouts that people use, as CSV and as workbooks.
const { execFileSync, spawnSync } = require('node:child_process');
const { loadMap } = require('pioctl');
const { cli } = require('../support/cli');
const { describeIf } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');
const { at, badInput, fixture } = require('./helpers');

const file = scratchFolder();
const table = (name, options) => loadMap(fixture(`tables/${name}.csv`), options);
const load = (text, options) => loadMap(file('table.csv', text), options);
const places = ({ blocks }) =>
  blocks.flatMap(({ address, registers }) =>
    registers.flatMap(({ name, offset, fields }) => {
      const start = `${name}@${(Number(address) + offset).toString(16)}`;
      const each = fields.map((item) => `${start} ${item.name} ${item.lsb}+${item.width}`);
      return each.length ? each : start;
    }),
  );

test.each([
  ['address-column', ['CTRL@0 EN 0+1', 'STATUS@4 BUSY 0+1']],
  ['name-column', ['CTRL@0']],
  ['msb-lsb', ['CTRL@0 MODE 1+3']],
  ['field-width', ['BAUD@0 DIV 0+16', 'DATA@4 BYTE 0+8']],
])('%s.csv', (name, expected) => expect(places(table(name))).toEqual(expected));

test('a column named Type has the access', () => {
  expect(at(table('type-column'), 'registers.CSR.DONE').write).toBe('w1c');
});

test('two spellings of one visible name are one block', () => {
  expect(table('nfd-name').blocks).toHaveLength(1);
});

test('a blank cell under W1C clears no flag, and the access that meets it warns', async () => {
  const map = fixture('tables/merged-access.csv');
  const { err } = await cli(`write -t sim: -m ${map} --trace IRQ.RX=1`);
  expect(err).toMatch(/row 3: IRQ.TX has no access[^]*row 4: IRQ.ERR[^]*<- 0x00000001/);
});

test.each([
  ['word-offsets', { offsets: 'word' }, /--offsets word/, 'EDGE', { offset: 12 }],
  ['bare-hex', { radix: 'hex' }, /--radix hex/, 'C', { reset: 0x80000000n }],
])('%s.csv has a doubt that %j settles', (name, options, warning, register, expected) => {
  expect(table(name).warnings).toContainEqual(expect.stringMatching(warning));
  expect(table(name, options).warnings).toEqual([]);
  expect(at(table(name, options), `registers.${register}`)).toMatchObject(expected);
});

test.each([
  ['a mask', 'Reg,Addr,Field,Mask,R/W\nCTRL,0x4,MODE,0x0E,RW'],
  ['one column of names', 'Offset,Name,Bits,Type\n0x4,CTRL,,\n,MODE,3:1,RW'],
  ['a start and a size', 'Register;Offset;Field;Bit offset;Bit width\nCTRL;0x4;MODE;1;3'],
  ['Chinese headings', '寄存器名,偏移地址,字段,位域,读写\nCTRL,0x4,MODE,[3:1],RW'],
  ['a column for each bit', 'Address,Name,D3,D2,D1,D0\n0x4,CTRL,MODE[2],MODE[1],MODE[0],-'],
  [
    'Markdown',
    '| Register | Offset | Field | Bits |\n|---|---|---|---|\n| CTRL | 0x4 | MODE | 3:1 |',
  ],
])('a table with %s', (_, text) => expect(places(load(text))).toEqual(['CTRL@4 MODE 1+3']));

test('a row with bits and no field keeps its access', () => {
  const map = load(
    'Register,Offset,Field,Bits,Access\nerr,0x0,,7:0,RC\nst,0x4,en,0,RW\n,,,3:1,W1C',
  );
  expect([at(map, 'registers.err').read, at(map, 'registers.st.bits_3_1').write]).toEqual([
    'clear',
    'w1c',
  ]);
});

test.each([
  [
    'a base above the headings',
    'Base address,0x8000\nRegister,Offset,Access\nr,0x4,RW',
    '',
    { address: 0x8000n },
  ],
  ['widths under Bits', 'Name,Offset,Bits,Access\nr,0x4,16,RW', '.r', { width: 16 }],
  [
    'code marks',
    '| Register | Offset | Access |\n| `r` | `0x4` | `RW (W1C)` |',
    '.r',
    { write: 'w1c' },
  ],
  [
    'a quantity',
    'Register,Offset,Access,Scale,Unit,Signed\nr,0x4,RO,0.5,C,yes',
    '.r',
    { scale: 0.5, unit: 'C', signed: true },
  ],
  [
    'a phrase over all bits',
    'Address,Name,D3,D2,D1,D0\n0x4,r,The level,,,',
    '.r.The_level',
    { width: 4 },
  ],
  [
    'a column of side effects',
    'Register,Offset,Access,Quirk\nr,0x4,RW,W1C',
    '',
    { warnings: [expect.stringMatching(/names side effects/)] },
  ],
  [
    'what may be an array',
    'Register,Offset,Access\nr[5],0x4,RW',
    '',
    { warnings: [expect.stringMatching(/if it is an array/)] },
  ],
])('%s is not lost', (_, text, path, expected) => {
  expect(at(load(text), `registers${path}`)).toMatchObject(expected);
});

test('a refusal says what was understood, and --columns names the rest', () => {
  const text = 'Register,Whereabouts,Access\nCTRL,0x4,RW';
  expect(() => load(text)).toThrow(
    badInput(/"Register" as register.*not "Whereabouts".*--columns/),
  );
  for (const columns of ['offset=Whereabouts', 'offset=B', { offset: 'whereabouts' }])
    expect(places(load(text, { columns }))).toEqual(['CTRL@4']);
});

const PYTHON = '/usr/bin/python3';
const hasWriter = spawnSync(PYTHON, ['-c', 'import openpyxl']).status === 0;

describeIf(hasWriter, 'python3-openpyxl is not installed')('a workbook from openpyxl', () => {
  const HEADER = '["Register", "Offset", "Field", "Bits", "Access"]';
  function workbook(code) {
    const program = `import datetime, openpyxl, sys
book = openpyxl.Workbook()
book.remove(book.active)
def sheet(name, *rows):
    page = book.create_sheet(name)
    for row in rows: page.append(row)
    return page
${code}
book.save(sys.argv[1])`;
    execFileSync(PYTHON, ['-c', program, file('book.xlsx')]);
    return file('book.xlsx');
  }

  test('has merged cells, and ranges that became times', () => {
    const map = loadMap(
      workbook(`page = sheet("Sheet1", ["My core"], ${HEADER},
  ["IRQ", "0x4", "RX", 0, "W1C"], [None, None, "TX", datetime.time(7, 4)],
  ["DATA", 8, "ALL", datetime.timedelta(hours=31), "RW"])
for cells in ["A1:E1", "A3:A4", "B3:B4", "E3:E4"]: page.merge_cells(cells)`),
    );
    expect(places(map)).toEqual(['IRQ@4 RX 0+1', 'IRQ@4 TX 4+4', 'DATA@8 ALL 0+32']);
    expect([map.warnings, at(map, 'registers.IRQ.TX').write]).toEqual([[], 'w1c']);
  });

  test('has a block for each sheet, at the address that its index gives', () => {
    const path =
      workbook(`sheet("Index", ["Block", "Base address"], ["uart", "0x100"], ["spi", "0x200"])
sheet("Notes", ["Written in a hurry"])
sheet("uart", ${HEADER}, ["CTRL", "0x0", "EN", 0, "RW"])
sheet("spi", ${HEADER}, ["CFG", "0x4", "CPOL", 1, "RW"])`);
    expect(places(loadMap(path))).toEqual(['CTRL@100 EN 0+1', 'CFG@204 CPOL 1+1']);
    expect(places(loadMap(path, { sheet: 'SPI' }))).toEqual(['CFG@4 CPOL 1+1']);
  });

  test.each([
    ['datetime.date(2024, 7, 4)', /row 2: .*date/],
    ['"=1+1"', /row 2: .*=1\+1/],
  ])('is refused for the bits %s', (cell, message) => {
    const path = workbook(`sheet("a", ${HEADER}, ["R", 0, "F", ${cell}, "RW"])`);
    expect(() => loadMap(path)).toThrow(badInput(message));
  });
});
