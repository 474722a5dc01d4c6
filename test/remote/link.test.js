// What crosses the link, and what happens when it is noisy or dead.
const fs = require('node:fs');
const path = require('node:path');
const { openBank } = require('pioctl');
const { buildAgent } = require('../support/agent');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const agent = buildAgent(file('agent'));
let count = 0;

function relayed(options = {}) {
  const log = file(`log${++count}`, '');
  const words = [process.execPath, path.join(__dirname, 'relay.js'), agent, log];
  const memory = file(`bank${count}`, Buffer.alloc(4096));
  return {
    via: `exec:${[...words, JSON.stringify(options)].map((word) => `'${word}'`).join(' ')}`,
    target: `file:${memory}`,
    memory,
    log,
    // A request that is sent again is the same line.
    trips: () => new Set(fs.readFileSync(log, 'utf8').split('\n')).size - 1,
  };
}

test.each([1, 2, 3])('over a noisy link, each write happens exactly once (seed %i)', (seed) => {
  const { via, target, memory, log } = relayed({ seed });
  const bank = openBank(target, { via });
  const fd = fs.openSync(memory, 'r+');
  const word = Buffer.alloc(4);
  for (let i = 1; i <= 150; i++) {
    // A second run of the same modify would give back its own value as the old one.
    expect(bank.modify32(0, ~0, i)).toBe(i - 1);
    bank.write32(4 + 4 * i, i);
    fs.readSync(fd, word, 0, 4, 4 + 4 * i);
    expect(word.readUInt32LE()).toBe(i);
    // A late copy of the write would undo this.
    fs.writeSync(fd, Buffer.alloc(4), 0, 4, 4 + 4 * i);
  }
  bank.close();
  fs.closeSync(fd);
  expect(fs.readFileSync(memory).subarray(4)).toEqual(Buffer.alloc(4092));
  expect(new Set(fs.readFileSync(`${log}.faults`, 'utf8').trim().split('\n')).size).toBe(6);
});

test.each([
  ['falls silent', { silentAfter: 2 }, 'TIMEOUT'],
  ['closes', { exitAfter: 2 }, 'GONE'],
])('when the link %s, the error says whether the outcome is unknown', (_, options, code) => {
  const { via, target } = relayed(options);
  const bank = openBank(target, { via, linkTimeoutMs: 3000 });
  const failure = (outcome) => expect.objectContaining({ code, outcome });
  expect(() => bank.write32(0, 1)).toThrow(failure('unknown'));
  expect(() => bank.write32(0, 1)).toThrow(failure('not-run'));
  bank.close();
});

test('a command that is no agent is quoted in the error', async () => {
  const { status, err } = await cli([
    ...['read', '--via', 'exec:echo no such thing >&2', '-t', 'dev:a', '0'],
  ]);
  expect(status).toBe(1);
  expect(err).toMatch(/the link closed \(it said: no such thing\).*was not sent/);
});

test('256 operations cost one round trip, and a poll runs on the board', () => {
  const { via, target, trips } = relayed();
  const bank = openBank(target, { via });
  const cost = (work) => {
    const before = trips();
    work();
    return trips() - before;
  };
  expect(cost(() => bank.batch(Array(256).fill({ op: 'read', offset: 0 })))).toBe(1);
  expect(cost(() => bank.readBlock(0, 1024))).toBe(1);
  const poll = () => bank.poll(0, { value: 1, timeoutMs: 50 });
  expect(cost(() => expect(poll).toThrow(expect.objectContaining({ code: 'TIMEOUT' })))).toBe(1);
  bank.close();
});

test.each(['dump', 'snapshot'])(
  'a %s of 200 registers costs what one read does',
  async (command) => {
    const registers = Array.from({ length: 200 }, (_, i) => `r${i}: { offset: ${4 * i} }`);
    const map = file(
      'map.yaml',
      `blocks: { b: { address: 0, registers: { ${registers.join(', ')} } } }`,
    );
    const cost = async (...words) => {
      const { via, target, trips } = relayed();
      expect((await cli([...words, '--via', via, '-t', target, '-m', map])).status).toBe(0);
      return trips();
    };
    expect(await cost(command)).toBe(await cost('read', 'b.r0'));
  },
);

test('a file that is empty on the board is named so', async () => {
  const { err } = await cli([
    'read',
    '--via',
    `exec:${agent}`,
    '-t',
    `file:${file('empty', '')}`,
    '0',
  ]);
  expect(err).toMatch(/empty cannot be mapped: it is empty/);
});
