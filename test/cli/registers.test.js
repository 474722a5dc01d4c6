const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { cli, MAIN } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const target = `-t file:${file('bank')}`;
const original = Buffer.from(Array.from({ length: 32 }, (_, i) => i));
beforeEach(() => file('bank', original));

test('read prints one padded value a line', async () => {
  expect(await cli(`read ${target} 0 0xC 0b100 1_2 0xC:11:8 0xC:2`)).toEqual({
    status: 0,
    out: '0x03020100\n0x0F0E0D0C\n0x07060504\n0x0F0E0D0C\n0xD\n0x1\n',
    err: '',
  });
  expect((await cli(`read ${target} -w 8 1`)).out).toBe('0x01\n');
  expect((await cli(`read ${target} -w 64 8`)).out).toBe('0x0F0E0D0C0B0A0908\n');
});

test('write is silent, and a whole register is not read', async () => {
  const { out, err } = await cli(`write ${target} --trace 4=0xDEAD_BEEF`);
  expect(out).toBe('');
  expect(err).toMatch(/^write32 \S+\+0x04 <- 0xDEADBEEF\n$/);
  expect(fs.readFileSync(file('bank')).readUInt32LE(4)).toBe(0xdeadbeef);
});

test('consecutive bits of one register are one write, but a pulse stays two', async () => {
  const writes = async (refs) => (await cli(`write -t sim: --trace ${refs}`)).err.match(/<- \w+/g);
  expect(await writes('0:7:4=0xA 0:0=1')).toEqual(['<- 0x000000A1']);
  expect(await writes('0:0=1 0:0=0')).toEqual(['<- 0x00000001', '<- 0x00000000']);
  expect(await writes('0=1 0=2')).toHaveLength(2);
});

test('--verify fails when the value does not stick', async () => {
  expect((await cli('write -t sim: --verify 0=5')).status).toBe(0);
  expect(await cli('write -t sim: --verify 0x40=5')).toMatchObject({
    status: 1,
    err: expect.stringContaining('0x50494F31'),
  });
});

test.each([
  ['write 0=1 2=1', /misaligned/],
  ['write 0=1 32=1', /out of range/],
  ['write 0=1 4=0x100000000', /does not fit/],
  ['write -w 8 0=1 4=0x1FF', /does not fit/],
  ['write 0=1 4=zzz', /not a number/],
  ['write 0=1 4=-1', /-1/],
  ['write 0=1 4=', /not a number/],
  ['write 0=1 4=1__0', /not a number/],
  ['write 0=1 4', /REF=VALUE/],
  ['write 0=1 4:3:0=16', /does not fit/],
  ['write 0=1 4:32=1', /no bit 32/],
  ['write -w 24 0=1', /width/],
  ['read 0 1e1', /1e1/],
  ['read 0 --nope', /unknown option/],
  ['dump 0 36', /out of range/],
  ['dump 0 6', /multiple of 4/],
])('"%s" gives 2 and touches nothing', async (line, message) => {
  const { status, out, err } = await cli(`${line} ${target} --trace`);
  expect({ status, out }).toEqual({ status: 2, out: '' });
  expect(err).toMatch(message);
  expect(err).not.toMatch(/<-|->/);
  expect(fs.readFileSync(file('bank'))).toEqual(original);
});

test('a device that is missing gives 1, and no target gives 2', async () => {
  expect((await cli(`read -t file:${file('none')} 0`)).status).toBe(1);
  expect(await cli('read 0')).toMatchObject({ status: 2, err: expect.stringContaining('-t sim:') });
});

test('dump, info and --json', async () => {
  expect((await cli(`dump ${target} 8 20`)).out).toBe(
    '0x00000008: 0B0A0908 0F0E0D0C 13121110 17161514\n0x00000018: 1B1A1918\n',
  );
  const json = async (line) => JSON.parse((await cli(`${line} ${target} --json`)).out);
  expect(await json('dump 4 4')).toEqual([{ offset: 4, value: '0x07060504' }]);
  expect(await json('read 4')).toMatchObject([{ ref: '4', value: '0x07060504' }]);
  expect(await json('info')).toMatchObject({ size: 32, atomic: false, readOnly: false });
});

test('the real program takes PIOCTL_TARGET and sets its exit status', () => {
  const run = (...args) =>
    spawnSync(process.execPath, [MAIN, ...args], {
      env: { ...process.env, PIOCTL_TARGET: 'sim:' },
      encoding: 'utf8',
    });
  expect(run('read', '0x40')).toMatchObject({ status: 0, stdout: '0x50494F31\n' });
  expect(run('read', '0x41').status).toBe(2);
});
