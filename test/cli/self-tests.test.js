// Faults in real Verilog are in test/rtl. These are about what the commands touch and report.
const fs = require('node:fs');
const { UART } = require('../map/helpers');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const ram = ramTarget('ram', 0x1000);
const MAP = file(
  'map.yaml',
  `blocks:
  b:
    registers:
      a: { offset: 0, fields: { x: { bits: '7:0' }, go: { bits: 8, dangerous: true } } }
      c: { offset: 4 }
      fifo: { offset: 8, read: modify }
      fuse: { offset: 12, dangerous: true }
      live: { offset: 16, volatile: true }
      low: { offset: 20 }
      high: { offset: 20, alternate: true }`,
);
const on = (line, terminal) => cli(`${line} -t ram: -m ${MAP}`, terminal);
const writes = () => ram.log.filter(({ kind }) => kind === 'write');

beforeEach(() => {
  ram.bytes.fill(0);
  ram.take();
});

test('without --write it only reads, and a mismatch gives 1', async () => {
  ram.bytes[4] = 7;
  expect(await on('test registers')).toMatchObject({
    status: 1,
    out: expect.stringMatching(/FAIL +b.c +c reads 0x00000007, but its reset value is 0x00000000/),
  });
  expect(writes()).toEqual([]);
});

test('--write leaves alone what is dangerous, volatile, shared or read with a side effect', async () => {
  const { status, out } = await on('test registers --write');
  expect(status).toBe(0);
  expect(new Set(writes().map(({ offset }) => offset))).toEqual(new Set([0, 4]));
  expect(writes().filter(({ offset, value }) => offset === 0 && value > 0xff)).toEqual([]);
  expect(ram.log.filter(({ offset }) => offset === 8 || offset === 16)).toEqual([]);
  expect(out).toMatch(/fuse +\(not written: it is marked dangerous\)\n.*b.high shares its place/);
  expect(ram.bytes).toEqual(Buffer.alloc(0x1000));
});

test.each(['test registers --write', 'test memory 0x100 0xF00 --write'])(
  'Ctrl-C in "%s" gives 130, with everything put back',
  async (line) => {
    ram.bytes.forEach((_, i) => (ram.bytes[i] = i >= 0x100 ? i : 0));
    const before = Buffer.from(ram.bytes);
    const onInterrupt = (stop) => {
      const check = () => (writes().length ? stop('signal') : setImmediate(check));
      check();
      return () => {};
    };
    expect((await on(`${line} --junit ${file('junit.xml')}`, { onInterrupt })).status).toBe(130);
    expect([writes().length > 0, ram.bytes]).toEqual([true, before]);
    expect(fs.readFileSync(file('junit.xml'), 'utf8')).toMatch(/errors="1".*interrupted/s);
  },
);

test('the reports have each case', async () => {
  ram.bytes[0] = 1;
  const { out } = await on(`test registers b.a b.c b.fifo --json --junit ${file('junit.xml')}`);
  expect(JSON.parse(out)).toMatchObject({
    status: 'failed',
    cases: [
      { name: 'b.a', status: 'failed', faults: ['a.x reads 0x01, but its reset value is 0x00'] },
      { name: 'b.c', status: 'passed' },
      { name: 'b.fifo', status: 'skipped' },
    ],
  });
  expect(fs.readFileSync(file('junit.xml'), 'utf8')).toMatch(
    /tests="3" failures="1" errors="0".* skipped="1"/,
  );
});

test.each([
  ['test memory 0x100 0x100', /needs --write/],
  ['test memory 0 0x10 --write', /b.fifo.*side effects/],
  ['test memory 12 4 --write', /b.fuse is marked dangerous/],
  ['test memory 0x100 6 --write', /multiple of 4/],
  ['test memory 0x100 4k --write', /out of range/],
  ['test registers b.fifo', /no register there that can be tested/],
  ['test latency b.fifo', /side effects/],
  ['test latency b.c -n 0', /count/],
])('"%s" is refused', async (line, message) => {
  expect(await on(line)).toMatchObject({ status: 2, err: expect.stringMatching(message) });
  expect(ram.take()).toEqual([]);
});

test.each([8, 16, 32, 64])('good memory passes at %d bits, from any offset', async (width) => {
  expect((await on(`test memory 0x138 0x5F8 --write -w ${width}`)).status).toBe(0);
  expect(ram.log.filter(({ offset }) => offset < 0x138 || offset >= 0x730)).toEqual([]);
});

test('a map and its own simulator agree', async () => {
  expect((await cli(`test registers --write -t sim: -m ${UART}`)).status).toBe(0);
  expect((await cli('test registers --write -t sim:')).status).toBe(0);
});

test('latency makes just the reads that it counts', async () => {
  const { nanoseconds } = JSON.parse((await on('test latency b.c -n 200 --json')).out);
  expect(ram.take()).toEqual(Array(200).fill('read32 0x4 0x0'));
  const { min, median, p99, max, histogram } = nanoseconds;
  expect([min, median, p99, max]).toEqual([min, median, p99, max].sort((a, b) => a - b));
  expect(histogram.reduce((sum, { count }) => sum + count, 0)).toBe(200);
  expect((await on('test latency b.c')).out).toMatch(/^1000 reads of b.c: min .*\n.*#/);
  expect((await on('test latency b.c --limit 0')).err).toMatch(/over the limit/);
});
