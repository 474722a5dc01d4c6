// A report is never stale, and no output takes the place of an input.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { UART } = require('../map/helpers');
const { buildAgent } = require('../support/agent');
const { cli, MAIN } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const text = (name) => fs.readFileSync(file(name), 'utf8');
const inFolder = (line) => line.split(' ').map((word) => word.replace('@', `${file.folder}/`));
const BOARD = '-t file:@board -m @map.yaml';
const INPUTS = {
  board: '\0'.repeat(0x118),
  'map.yaml': 'version: 1\ninclude: [uart.yaml]\n',
  'uart.yaml': fs.readFileSync(UART, 'utf8'),
  'other.yaml': fs.readFileSync(UART, 'utf8'),
  data: 'abcd',
  script: 'include part\nload data 0\nmap other.yaml\nread uart.ctrl',
  part: 'read 0',
};

beforeEach(() => Object.entries(INPUTS).forEach(([name, content]) => file(name, content)));
beforeAll(() => {
  fs.symlinkSync(file('map.yaml'), file('soft'));
  fs.linkSync(file('board', ''), file('hard'));
});

test.each([
  ...[...Object.keys(INPUTS), 'soft', 'hard'].map(
    (name) => `run ${BOARD} @script --junit @${name}`,
  ),
  `run ${BOARD} @script --report @script`,
  `run ${BOARD} @script --report @new --junit @new`,
  `run ${BOARD} @script --junit @map.yaml --typo`,
  `snapshot ${BOARD} -o @uart.yaml`,
  `dump ${BOARD} 0 4 --binary -o @board`,
  `watch ${BOARD} -n 1 --vcd @hard`,
  `test registers ${BOARD} --junit @map.yaml`,
  'map export @map.yaml -o @soft',
  'overlay generate @map.yaml -o @uart.yaml',
])('%s is refused, and no file changes', async (line) => {
  const { status, err } = await cli(inFolder(line));
  expect([status, err]).toEqual([2, expect.stringMatching(/would overwrite|unknown option/)]);
  for (const [name, content] of Object.entries(INPUTS)) expect(text(name)).toBe(content);
});

test("a step's output cannot be the map of a later step", async () => {
  file('script', `snapshot -o ${file('other.yaml')}\nmap other.yaml\nread 0`);
  expect((await cli(inFolder(`run ${BOARD} @script`))).err).toMatch(
    /script:2: --output at .*script:1 would overwrite/,
  );
});

test.each(['--typo', '--set X=1', '-m @missing.yaml', '--link-timeout', '--require @missing.js'])(
  'after a pass, a run with %s leaves no passing report',
  async (slip) => {
    const line = `run ${BOARD} @script --junit @junit.xml --report=@report.json`;
    expect((await cli(inFolder(line))).status).toBe(0);
    expect((await cli(inFolder(`${line} ${slip}`))).status).toBe(2);
    expect(text('junit.xml')).not.toMatch(/errors="0"/);
    expect(text('report.json')).not.toMatch(/"passed"/);
  },
);

test('nor does a step that is skipped leave its own', async () => {
  const script = (value) =>
    file('script', `expect 0=${value}\ntest latency 0 -n 2 --junit ${file('step.xml')}`);
  await cli(inFolder(`run ${BOARD} ${script(0)}`));
  expect(text('step.xml')).toMatch(/failures="0"/);
  await cli(inFolder(`run ${BOARD} ${script(1)}`));
  expect(text('step.xml')).toBe('');
});

test('echo leaves a report that it mentions as it is', async () => {
  const line = `echo see --junit ${file('kept.xml', '<testsuites/>')}`;
  await cli(line);
  await cli(`run ${file('script', line)}`);
  expect(spawnSync(process.execPath, [MAIN, 'shell'], { input: line }).status).toBe(0);
  expect(text('kept.xml')).toBe('<testsuites/>');
});

describe('as a process', () => {
  async function start(script, flags = '') {
    file('script', script);
    const child = spawn(process.execPath, [
      MAIN,
      ...inFolder(`run -t file:@board @script --junit @junit.xml --report @report.json${flags}`),
    ]);
    const result = { child, err: '', ended: once(child, 'close') };
    child.stderr.on('data', (more) => (result.err += more));
    await once(child.stdout, 'data');
    return result;
  }

  test.each(['', ' --trace'])(
    'a bus error fails its step, and the clean-up runs%s',
    async (flags) => {
      file('safe', Buffer.alloc(4));
      const run = await start(
        'echo go\npoll 0=1 --timeout 1min\ncleanup:\ntarget file:safe\nwrite 0=0x41',
        flags,
      );
      fs.truncateSync(file('board'));
      expect((await run.ended)[0]).toBe(1);
      expect(run.err).toMatch(/script:2: poll .*bus error at 0x0/);
      expect(JSON.parse(text('report.json')).steps[1]).toMatchObject({ line: 2, status: 'failed' });
      expect(text('safe')[0]).toBe('A');
    },
  );

  test.each(['SIGBUS', 'SIGKILL'])(
    'after %s, the reports say which step had begun',
    async (signal) => {
      const { child, ended } = await start('read 0\nsleep 1min');
      while (!text('report.json').endsWith('}\n') || !text('report.json').includes('sleep'))
        await new Promise((resolve) => setTimeout(resolve, 10));
      child.kill(signal);
      expect((await ended)[1]).toBe(signal);
      expect(JSON.parse(text('report.json'))).toMatchObject({
        status: 'unfinished',
        steps: [
          { status: 'passed' },
          { line: 2, status: 'failed', message: expect.stringMatching(/had begun/) },
        ],
      });
      expect(text('junit.xml')).toMatch(/failures="1".*line 2: sleep 1min/s);
    },
  );

  test('the agent fails if its output is lost', () => {
    const full = fs.openSync('/dev/full', 'w');
    const { status } = spawnSync(
      buildAgent(file('agent')),
      ['read', `file:${file('board')}`, '0'],
      { stdio: ['ignore', full, 'ignore'] },
    );
    fs.closeSync(full);
    expect(status).toBe(1);
  });
});
