const { spawnSync } = require('node:child_process');

const fs = require('node:fs');
const path = require('node:path');
const { loadMap } = require('pioctl');
const { loadCachedMap } = require('../../dist/cli/map-cache');
const { MAIN } = require('../support/cli');
const { largeSvd } = require('../support/large-svd');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const SVD = largeSvd(0.2);
let count = 0;
let source, folder;
const load = () => loadCachedMap(source, {}, { PIOCTL_CACHE: folder });
const entry = () => path.join(folder, fs.readdirSync(folder)[0]);
const isFromCache = ({ blocks }) =>
  'get' in Object.getOwnPropertyDescriptor(blocks[0], 'registers');

beforeEach(() => {
  source = file(`${++count}.svd`, SVD);
  folder = file(`cache${count}`);
});

test('the second load is from the cache, and is the same map', () => {
  expect(isFromCache(load())).toBe(false);
  expect(isFromCache(load())).toBe(true);
  expect(load()).toEqual(loadMap(source));
});

test('a change is seen, even with the same size and time', () => {
  load();
  const { atime, mtime } = fs.statSync(source);
  fs.writeFileSync(source, SVD.replace('>4096<', '>4352<'));
  fs.utimesSync(source, atime, mtime);
  expect(load().blocks[1].address).toBe(4352n);
});

test.each([
  ['is cut short', (text) => text.slice(0, -500)],
  ['is empty', () => ''],
  ['has another address', (text) => text.replace('"4096"', '"4100"')],
])('an entry that %s is replaced', (_, damage) => {
  load();
  fs.writeFileSync(entry(), damage(fs.readFileSync(entry(), 'utf8')));
  const map = load();
  expect([isFromCache(map), isFromCache(load())]).toEqual([false, true]);
  expect(map).toEqual(loadMap(source));
});

test('an entry that others can write is not trusted', () => {
  load();
  fs.chmodSync(entry(), 0o666);
  expect(isFromCache(load())).toBe(false);
});

test('a folder that cannot be made does no harm', () => {
  folder = path.join(source, 'cache');
  expect(load()).toEqual(loadMap(source));
});

test('it keeps 16 entries, and leaves other files alone', () => {
  file(`cache${count}/notes`, '');
  for (let i = 0; i < 18; i++) {
    source = file(`many${i}.svd`, SVD);
    load();
  }
  expect(fs.readdirSync(folder)).toHaveLength(17);
  expect(fs.readdirSync(folder)).toContain('notes');
});

test('compiled code is kept after a read, and replaced if it is damaged', () => {
  const read = () => {
    const args = [MAIN, 'read', '-t', 'sim:', '0x40'];
    const { stdout, stderr } = spawnSync(process.execPath, args, { env: { PIOCTL_CACHE: folder } });
    expect(`${stdout}${stderr}`).toBe('0x50494F31\n');
    return fs.statSync(entry()).mtimeMs;
  };
  expect(read()).toBe(read());
  const damaged = fs.readFileSync(entry()).fill(0xff, 2000, 9000);
  fs.writeFileSync(entry(), damaged);
  read();
  expect(fs.readFileSync(entry()).equals(damaged)).toBe(false);
});
