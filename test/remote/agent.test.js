const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { openBank } = require('pioctl');
const protocol = require('../../dist/remote/protocol');
const { hostFor } = require('../../dist/remote/via');
const { caseNames, runCase } = require('../bank/contract');
const { buildAgent } = require('../support/agent');
const { evaluateInC, layoutFacts, snake } = require('../support/compile-c');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const agent = buildAgent(file('agent'));
const memory = file('bank', Buffer.alloc(4096));
const target = `file:${memory}`;

describe('through exec:', () => {
  test.each(caseNames)('%s', (name) =>
    runCase(name, (options) => openBank(target, { via: `exec:${agent}`, ...options })),
  );
});

test('a bus error in a mapping fails that access, and the link stays up', () => {
  const shrinking = file('shrinking', Buffer.alloc(0x20000, 7));
  const bank = openBank(`file:${shrinking}`, { via: `exec:${agent}` });
  fs.truncateSync(shrinking, 0x10000);
  const at = (op, more) =>
    expect.objectContaining({
      code: 'IO_ERROR',
      message: expect.stringMatching(`${op} .*: bus error at 0x1_?0000;`),
      ...more,
    });
  expect(() => bank.read32(0x10000)).toThrow(at('read'));
  expect(() => bank.write8(0x10000, 1)).toThrow(at('write'));
  expect(() => bank.readBlock(0xfff8, 4)).toThrow(at('read'));
  const reads = [0, 0x10000].map((offset) => ({ op: 'read', offset }));
  expect(() => bank.batch(reads)).toThrow(at('read', { index: 1, results: [0x07070707] }));
  expect(bank.read8(0)).toBe(7);
  bank.close();
});

test('both ends have the same numbers', () => {
  const types = Object.entries(protocol.TYPE).map(([name, at]) => [snake(name).toUpperCase(), at]);
  const expected = {
    ...Object.fromEntries(types),
    ...layoutFacts('struct header', protocol.header),
    ...layoutFacts('struct window', protocol.window),
    PROTOCOL_VERSION: protocol.PROTOCOL_VERSION,
    MAX_PAYLOAD: protocol.MAX_PAYLOAD,
    OPEN_WRITE: protocol.OPEN_FLAG.write,
    OPEN_FORCE: protocol.OPEN_FLAG.force,
  };
  expect(evaluateInC(file, ['../native/agent/protocol.h'], expected)).toEqual(expected);
});

test('the one-shot commands read, write and refuse', () => {
  const run = (...args) => {
    const { status, stdout, stderr } = spawnSync(agent, args, { encoding: 'utf8' });
    return [status, stdout + stderr];
  };
  expect(run('write', target, '0x20', '0xdeadbeef')).toEqual([0, '']);
  expect(run('-w', '16', 'read', target, '34')).toEqual([0, '0xDEAD\n']);
  for (const [args, status, cause] of [
    [['write', target, '0x22', '1'], 2, /misaligned/],
    [['write', target, '0x20', '0x100000000'], 2, /does not fit/],
    [['write', target, '0x20', '-1'], 2, /usage/],
    [['write', target, '0x20', '1z'], 2, /not a number/],
    [['read', target, '4096'], 2, /out of range/],
    [['--read-only', 'write', target, '0x20', '1'], 1, /Read-only/],
  ])
    expect(run(...args)).toEqual([status, expect.stringMatching(cause)]);
  expect(fs.readFileSync(memory).readUInt32LE(0x20)).toBe(0xdeadbeef);
});

test('a pattern on the allow-list stays in its folder', () => {
  const inside = file('open/bank', 'ABCD');
  const via = `exec:${agent} --allow 'file:${path.dirname(inside)}/*'`;
  const bank = openBank(`file:${inside}`, { via });
  expect(bank.read8(0)).toBe(65);
  for (const other of [memory, `${path.dirname(inside)}/../bank`])
    expect(() => openBank(`file:${other}`, { via })).toThrow(/--allow list/);
  bank.close();
});

test('many system files share a frame, and each is held against the list', () => {
  const host = hostFor({ via: `exec:${agent}` });
  const request = jest.spyOn(host.link, 'request');
  const iomem = fs.readFileSync('/proc/iomem');
  expect(host.readEach('/proc', ['iomem', 'version', '../proc/iomem', 'iomem'])).toEqual([
    iomem,
    undefined,
    undefined,
    iomem,
  ]);
  expect(request).toHaveBeenCalledTimes(1);
  // Neither the names nor the contents fit one frame.
  const names = Array.from({ length: 3000 }, (_, i) => (i % 10 ? 'version' : 'iomem'));
  expect(host.readEach('/proc', names).map((bytes) => bytes?.toString())).toEqual(
    names.map((name) => (name === 'iomem' ? iomem.toString() : undefined)),
  );
  host.release();

  const guarded = hostFor({ via: `exec:${agent} --allow dev:leds` });
  expect(() => guarded.readEach('/proc', ['iomem'])).toThrow(/--allow list/);
  guarded.release();
});

test('seeded frames find no fault under ASan and UBSan', () => {
  const fuzz = buildAgent(
    file('fuzz'),
    `MAIN=${path.join(__dirname, 'fuzz.c')}`,
    'CFLAGS=-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all',
    'LDFLAGS=-Wl,--wrap=nanosleep,--wrap=clock_gettime,--wrap=mmap64,--wrap=munmap',
  );
  const { status, stdout, stderr } = spawnSync(fuzz, [file('fuzzed', ''), '1', '100000'], {
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  for (const count of Object.values(JSON.parse(stdout))) expect(count).toBeGreaterThan(1000);
});
