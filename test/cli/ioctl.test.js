const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { cli } = require('../support/cli');
const { describeIf } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

test.each(['0x80046B01', '2147773185', '0xFFFFFFFF80046B01', '-- -2147194111'])(
  'decode %s',
  async (number) => {
    expect((await cli(`ioctl decode ${number}`)).out).toBe(
      "Linux    0x80046B01  _IOR('k', 1, 4 bytes)\nWindows  0x80046B01  CTL_CODE(0x8004, 0xAC0, METHOD_IN_DIRECT, FILE_READ_ACCESS)\n",
    );
  },
);

test('encode', async () => {
  const codes = async (flags) =>
    Object.values(JSON.parse((await cli(`ioctl encode --json ${flags}`)).out)).map(
      ({ code }) => code,
    );
  expect(await codes('--direction read --type k --number 1 --size 4')).toEqual([
    '0x80046B01',
    '0x806B2004',
  ]);
  expect(await codes('--device-type 7 --function 0x17 --access read')).toEqual(['0x0007405C']);
});

test.each([
  'decode 0x100000000',
  'encode --type k',
  'encode --type 256 --number 1',
  'call x 1 abc',
])('"%s" gives 2', async (line) => {
  expect((await cli(`ioctl ${line}`)).status).toBe(2);
});

test('a bad value is reported under its option as that is typed', async () => {
  const { err } = await cli('ioctl encode --device-type x --function 1');
  expect(err).toMatch(/^pioctl: --device-type "x" is not a number/);
});

describeIf(process.platform === 'linux', 'it needs a pipe')('call', () => {
  test('prints the reply in hex', async () => {
    execFileSync('mkfifo', [file('pipe')]);
    const pipe = fs.openSync(file('pipe'), 'r+');
    fs.writeSync(pipe, 'hello');
    expect((await cli(`ioctl call ${file('pipe')} 0x541B --out 4`)).out).toBe('05000000\n');
    fs.closeSync(pipe);
  });
});
