const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const storage = require('pioctl/storage');
const { cli } = require('../support/cli');
const { evaluateInC, layoutFacts } = require('../support/compile-c');
const { scratchFolder } = require('../support/scratch');
const { caseNames, noise, runCase } = require('./disk-contract');

const file = scratchFolder();
const original = noise(4 * 2 ** 20 + 3, 1);
const isUntouched = () => fs.readFileSync(file('card')).equals(original);
beforeEach(() => file('card', original));

test.each(caseNames)('on an image file, %s', (name) => runCase(name, file('card'), file.folder));

test("our definitions match Linux's headers", () => {
  const { hdGeometry, ...commands } = storage.linuxIoctls;
  const facts = Object.assign(
    layoutFacts('struct hd_geometry', hdGeometry),
    ...Object.values(commands).map(({ name, linux }) => ({ [name]: linux })),
  );
  expect(evaluateInC(file, ['linux/fs.h', 'linux/hdreg.h', 'linux/cdrom.h'], facts)).toEqual(facts);
});

test('the register code never loads it', () => {
  const script = "require('pioctl'); console.log(Object.keys(require.cache).join())";
  expect(
    execFileSync(process.execPath, ['-e', script], { encoding: 'utf8', cwd: __dirname }),
  ).not.toContain('storage');
});

test("Windows' own calls say that they are not on Linux", () => {
  expect(() => storage.lockVolume(file('card'))).toThrow('FSCTL_LOCK_VOLUME is not on Linux');
});

test('a disk that gets no memory to work in is closed again', () => {
  const blocks = require('../../dist/native/block');
  const { Block } = blocks;
  const openFiles = () => fs.readdirSync('/proc/self/fd').length;
  storage.openDisk(file('card')).close();
  const before = openFiles();
  const spy = jest.spyOn(blocks, 'Block').mockImplementation(() => new Block(2 ** 30));
  try {
    expect(() => storage.openDisk(file('card'), { write: true })).toThrow('expected an integer');
  } finally {
    spy.mockRestore();
  }
  expect(openFiles()).toBe(before);
});

describe('disk write', () => {
  const write = (flags, terminal) =>
    cli(`disk write ${file('image', 'PRELOADER')} ${file('card')} ${flags}`.trim(), terminal);

  test('needs a yes', async () => {
    expect(await write('')).toMatchObject({ status: 2, err: expect.stringContaining('--yes') });
    expect((await write('', { ask: async () => '' })).status).toBe(1);
    expect(isUntouched()).toBe(true);

    const { status, err } = await write('--offset 1M', {
      ask: async () => 'Yes',
      showsProgress: true,
    });
    expect(status).toBe(0);
    expect(err).toMatch(/write +\[#{30}\] 9 B of 9 B.*\n\rverify \[#{30}\]/);
    expect(fs.readFileSync(file('card'), 'latin1').indexOf('PRELOADER')).toBe(2 ** 20);
  });

  test.each(['--offset 4194300', '--offset 1MB', '--offset zz'])('%s gives 2', async (flags) => {
    expect([(await write(`--yes ${flags}`)).status, isUntouched()]).toEqual([2, true]);
  });

  test('never creates its destination, or writes a file onto itself', async () => {
    expect((await cli(`disk write --yes ${file('card')} ${file('none')}`)).status).toBe(1);
    expect(fs.existsSync(file('none'))).toBe(false);
    expect((await cli(`disk write --yes ${file('card')} ${file('card')}`)).status).toBe(2);
  });
});

describe('disk read', () => {
  test.each([`${file('card')}`, '/dev/null', `${file('out')} --length 5M`])(
    'to %s gives 2',
    async (rest) => {
      expect([(await cli(`disk read ${file('card')} ${rest}`)).status, isUntouched()]).toEqual([
        2,
        true,
      ]);
    },
  );

  test('replaces a file only when told to, and keeps its mode', async () => {
    const out = file('private', 'earlier');
    fs.chmodSync(out, 0o660);
    const line = `disk read ${file('card')} ${out} --length 4`;
    expect([(await cli(line)).status, fs.readFileSync(out, 'utf8')]).toEqual([2, 'earlier']);
    expect((await cli(`${line} --yes`)).status).toBe(0);
    expect([fs.readFileSync(out), fs.statSync(out).mode & 0o777]).toEqual([
      original.subarray(0, 4),
      0o660,
    ]);
  });

  test('flushes before it renames, and keeps the copy if that fails', async () => {
    const calls = [];
    const spies = [
      jest.spyOn(fs, 'fsyncSync').mockImplementation(() => calls.push('flush')),
      jest.spyOn(fs, 'renameSync').mockImplementation(() => fs.rmdirSync(file('none'))),
    ];
    const error = await storage
      .readImage(file('card'), file('unrenamed'))
      .catch((reason) => reason);
    for (const spy of spies) spy.mockRestore();
    expect(calls).toEqual(['flush']);
    expect(fs.readFileSync(/what came is in (.*)/.exec(error.message)[1]).equals(original)).toBe(
      true,
    );
  });

  test('skips the holes of a sparse file', async () => {
    fs.truncateSync(file('card'), 64 * 2 ** 20);
    fs.appendFileSync(file('card'), 'end');
    const { out } = await cli(
      `disk read ${file('card')} ${file('out')} -y --skip-unallocated --offset 1 --json`,
    );
    expect(JSON.parse(out).skipped).toBeGreaterThan(50 * 2 ** 20);
    expect(fs.readFileSync(file('out')).equals(fs.readFileSync(file('card')).subarray(1))).toBe(
      true,
    );
  });

  test('leaves an earlier file alone if it is interrupted', async () => {
    const stop = new AbortController();
    const reading = storage.readImage(file('card'), file('kept/out', 'earlier'), {
      signal: stop.signal,
      onProgress: () => stop.abort(),
    });
    await expect(reading).rejects.toMatchObject({ code: 'INTERRUPTED' });
    expect([fs.readdirSync(file('kept')), fs.readFileSync(file('kept/out'), 'utf8')]).toEqual([
      ['out'],
      'earlier',
    ]);
  });
});
