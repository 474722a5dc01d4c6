const fs = require('node:fs');
const { loadMap } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { at, badInput, fixture, meaning } = require('./helpers');

const file = scratchFolder();
const load = (text, options) => loadMap(file('sheet', text), options);
const source = fs.readFileSync(fixture('uart.csv'), 'utf8');
const sheet = loadMap(fixture('uart.csv'));
const withDelimiter = (mark) => source.replace(/,(?! in)/g, mark);

test('empty cells continue the row above, and resets are per field', () => {
  expect(sheet.warnings).toEqual([]);
  expect(at(sheet, 'uart.ctrl')).toMatchObject({
    reset: 4n,
    fields: [{ lsb: 0 }, { lsb: 1, width: 3 }, { write: 'w1c' }],
  });
  expect(at(sheet, 'uart.status')).toMatchObject({ offset: 4, reset: 0x201n });
  expect(at(sheet, 'uart.scratch')).toMatchObject({
    reset: 0xffn,
    fields: [],
    description: 'Free for use',
  });
  expect(at(sheet, 'timer')).toMatchObject({ address: 0x2000n, size: 12 });
});

test.each([
  ['a byte-order mark and CRLF', `\ufeff${source.replaceAll('\n', '\r\n')}`],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${withDelimiter('\t')}`, 'utf16le')],
  ['Windows-1252 with semicolons', Buffer.from(`sep=;\n${withDelimiter(';')}`, 'latin1')],
  [
    'a title and empty rows',
    `Register map, rev. "B"\n,,,\n${source.replaceAll('\n', '\n\n,,,,\n')}`,
  ],
  [
    'other letter case',
    source.replace(/^.*/, (header) => header.toUpperCase()).replaceAll(',rw,', ',R/W,'),
  ],
  [
    'other ranges',
    source.replace('3:1', '[3:1]').replace('11:4', '11..4').replace('31:0', '31 downto 0'),
  ],
  [
    'other numbers',
    source.replace('0xFF', "32'hFF").replace('0x2000', '2000h').replace('4096', '4096.0'),
  ],
])('%s gives the same map', (_, text) => expect(meaning(load(text))).toEqual(meaning(sheet)));

test('columns can be in any order', () => {
  expect(at(load('Bits;Field;Offset;Register;Block\n7:4;f;8;r;b'), 'b.r.f')).toMatchObject({
    lsb: 4,
    width: 4,
  });
});

test('a code page is guessed with a warning, or given', () => {
  const bytes = Buffer.from('register,offset,description\nr,0,\x80\xe4', 'latin1');
  expect(load(bytes)).toMatchObject({ warnings: [expect.stringMatching(/--encoding/)] });
  expect(at(load(bytes), 'registers.r').description).toBe('€ä');
  expect(at(load(bytes, { encoding: 'windows-1251' }), 'registers.r').description).toBe('Ђд');
});

test.each([
  ...['3:01', '03:01', '3:01:00', '3:01 AM', '0.125694444'].map((cell) => [
    '3:1',
    cell,
    /row 3: .*into a time/,
  ]),
  ...['01-Mar', 'Mar-01', '3/1/2024', '2024-03-01', '45352'].map((cell) => [
    '3:1',
    cell,
    /row 3: .*into a date/,
  ]),
  ['0x2000', '4.28E+09', /row 8: .*scientific/],
  ['0x2000', '1.234', /row 8: .*thousands or decimals/],
  ['0x10,', '010,', /row 7: .*leading 0/],
  ['0xFF', 'FF', /row 7: .*hex needs 0x/],
  ['0xFF', "4'hFF", /row 7: .*its own 4 bits/],
  ['w1c', 'maybe', /row 4: access "maybe"/],
  ['rw,2', 'rw,8', /row 3: .*does not fit in 3 bits/],
  ['3:1', '', /row 3: the field mode has no bits/],
  [',,,,mode', ',,,4,mode', /row 3: ctrl is at 0x0 in row 2/],
  ['Turns it', 'Turns, it', /row 2 has more cells/],
])('%s as %s is refused', (from, to, message) => {
  expect(() => load(source.replace(from, to))).toThrow(badInput(message));
});

test.each([
  ['under a side effect', 'A,0x0,f,0,w1c,,\n,,g,1,,rclr,', 'w1c'],
  ['under a side effect of another register', 'B,0x4,f,0,w1c,,\nA,0x0,g,1,,rclr,woset', 'w1s'],
  ['that is RS', 'A,0x0,g,1,RS,rclr,', 'w1s'],
])('onRead and onWrite hold beside an access cell %s', (_, rows, write) => {
  const map = load(`register,offset,field,bits,access,onRead,onWrite\n${rows}\n`);
  expect(at(map, 'registers.A.g')).toMatchObject({ read: 'clear', write });
});

test('a row with bits and no field gives its register the doubt about its access', () => {
  const map = load('register,offset,field,bits,access\nA,0x0,,3:0,RS\n');
  expect(at(map, 'registers.A').warnings).toEqual([expect.stringMatching(/RS is taken as w1s/)]);
});
