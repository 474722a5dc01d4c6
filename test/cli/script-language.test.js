const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { UART } = require('../map/helpers');
const { cli, MAIN } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const word = (offset) => fs.readFileSync(file('board')).readUInt32LE(offset);
const run = (text, ...flags) =>
  cli(['run', '-t', `file:${file('board')}`, ...flags, file('main', text)]);
const lines = async (...args) => (await run(...args)).out.trimEnd().split('\n');

async function refusal(text, ...flags) {
  const { status, err } = await run(`write 0=1\n${text}`, ...flags);
  expect([status, word(0)]).toEqual([2, 0]);
  return err.replaceAll(`${file.folder}/`, '');
}

beforeEach(() => file('board', Buffer.alloc(0x118)));

describe('parameters', () => {
  test('have defaults, which --set overrides', async () => {
    const text =
      'param A 1\nparam b=${A}0\nPARAM c = "x y"\nparam V\nwrite 4=${v}\necho ${A} ${B} ${c}';
    expect(await lines(text, '--set', 'V=7', '--set', 'a=2')).toEqual(['2 20 x y']);
    expect(word(4)).toBe(7);
  });

  test('a script without any keeps its $', async () => {
    expect(await lines('echo $5 ${HOME} $${A}')).toEqual(['$5 ${HOME} $${A}']);
  });

  test('with some, echo keeps what is not one, and $$ escapes', async () => {
    expect(await lines('param A 1\necho $A ${HOME} $${A} ${A}')).toEqual(['$A ${HOME} ${A} 1']);
  });

  test('a value is text, and is not expanded again', async () => {
    const value = '${A} # "x"\nwrite 0=1';
    expect((await run('param A\necho ${A}', '--set', `A=${value}`)).out).toBe(`${value}\n`);
    expect(word(0)).toBe(0);
  });

  test.each([
    [
      'param A\nwrite 4=${A}',
      [],
      /^main:2: A has no default, so give --set A=VALUE\npioctl: nothing/,
    ],
    [
      'param SPEED 1\nwrite 4=${SPED}',
      [],
      /main:3: \$\{SPED\} is not a parameter; did you mean SPEED/,
    ],
    ['param SPEED 1', ['--set', 'SPED=2'], /--set SPED: .*did you mean SPEED/],
    ['param A 1', ['--set', 'A'], /NAME=VALUE/],
    ['param A 1', ['--set', 'A=1', '--set', 'a=2'], /twice/],
    ['param A 1\nparam a 2', [], /main:3: a is already a parameter, from line 2/],
    ['param A 1 2', [], /one word/],
    ['param A\nwrite ${A} 4=1', ['--set', 'A=--verify'], /cannot be an option/],
    ['param A\nwrite ${A}', ['--set', 'A=4=1 8=1'], /main:3: /],
    ['param A\ntarget dev: --via "exec:ssh ${A}"', ['--set', 'A=x;y'], /would act on/],
    [
      `param A0 ${'x'.repeat(64)}\n${[1, 2, 3].map((i) => `param A${i} ${`\${A${i - 1}}`.repeat(64)}`).join('\n')}`,
      [],
      /limit of 4096/,
    ],
  ])('%j is refused', async (text, flags, message) => {
    expect(await refusal(text, ...flags)).toMatch(message);
  });
});

describe('repeat', () => {
  test('nests, and takes a parameter', async () => {
    const text =
      'param N 2\nrepeat ${N}\necho a\nrepeat 2\necho b\nend\nend\nrepeat 0\necho c\nend';
    expect((await lines(text)).join('')).toBe('abbabb');
  });

  test('a target in a loop holds for the next round, but not from a loop that never runs', async () => {
    file('other', Buffer.from([9, 0, 0, 0]));
    expect(
      await lines('repeat 0\ntarget file:other\nend\nrepeat 2\nread 0\ntarget file:other\nend'),
    ).toEqual(['0x00000000', '0x00000009']);
  });

  test('a long one runs', async () => {
    const { status, err } = await run('repeat 10000\nwrite 4=1\nend', '--trace');
    expect([status, err.trimEnd().split('\n').length]).toEqual([0, 10000]);
  });

  test.each([
    ['repeat 2\nread 0', /main:2: this "repeat" has no "end"/],
    ['end', /main:2: this "end" has no "repeat"/],
    ['repeat 2\ncleanup:\nend', /main:3: the repeat on line 2 must end/],
    ['repeat -1\nend', /main:2: /],
    ['repeat 0\nwirte 0=1\nend', /main:3: .*did you mean write/i],
    ['repeat 50\nwrite 0x1000=1\nend', /^main:3: [^\n]*out of range[^\n]*\npioctl: nothing/],
    ['repeat 1000000\nrepeat 1000000\nend\nend', /main:2: .*limit of 100000 lines/],
    [`${'repeat 1\n'.repeat(17)}${'end\n'.repeat(17)}`, /main:18: .*limit of 16/],
  ])('%j is refused', async (text, message) => {
    expect(await refusal(text)).toMatch(message);
  });
});

describe('include', () => {
  beforeAll(() => {
    fs.mkdirSync(file('lib'));
    fs.copyFileSync(UART, file('lib/uart.yaml'));
    file('lib/setup', 'param MODE slow\nmap uart.yaml\ninclude inner');
    file('lib/inner', 'write uart.ctrl.mode=${MODE}');
    file('lib/motor', 'echo on\ncleanup:\necho off\ntarget sim:');
    file('lib/fan', 'cleanup:\necho fan off');
    file('lib/bad', '\nread nowhere');
    file('lib/loop', 'include ../main');
  });

  test('finds files beside each file, and shares parameters and the map', async () => {
    expect(await lines('param MODE fast\ninclude lib/setup\nread uart.ctrl')).toEqual([
      '0x00000002',
    ]);
  });

  test('clean-ups run newest first, and only those that the run has come to', async () => {
    const text = (check) =>
      `include lib/fan\nexpect 0=${check}\ninclude lib/motor\nwrite 4=1\ncleanup:\necho end`;
    expect(await lines(text(1))).toEqual(['fan off', 'end']);
    expect(await lines(text(0))).toEqual(['on', 'off', 'fan off', 'end']);
    expect(word(4)).toBe(1);
  });

  test('a report names the file of each step', async () => {
    const { steps } = JSON.parse((await run('include lib/motor', '--json')).out);
    expect(steps[0]).toMatchObject({ file: file('lib/motor'), line: 1 });
  });

  test.each([
    ['include lib/bad', /^lib\/bad:2: /],
    ['include lib/none', /^main:2: .*lib\/none/],
    ['include lib/loop', /^lib\/loop:1: main includes itself/],
  ])('%j is refused', async (text, message) => {
    expect(await refusal(text)).toMatch(message);
  });
});

test('run - checks all of its input first, and stops at a failed expect', () => {
  const piped = (input) =>
    spawnSync(process.execPath, [MAIN, 'run', '-', '-t', `file:${file('board')}`], {
      input,
      encoding: 'utf8',
    });
  expect(piped('write 0=1\nwirte')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^\(standard input\):2: /),
  });
  expect(piped('expect 0=1\nwrite 4=1\ncleanup:\nwrite 8=1').status).toBe(1);
  expect([word(0), word(4), word(8)]).toEqual([0, 0, 1]);
});

test('a rehearsal on sim: leaves out the steps that would reach real hardware', async () => {
  const script = file('main', 'gpio set NO_SUCH_LINE=1\nread 0\ncleanup:\noverlay remove none');
  const { status, out, err } = await cli(['run', '-t', 'sim:', '--json', script]);
  expect([status, JSON.parse(out).steps.map((step) => step.status)]).toEqual([
    0,
    ['skipped', 'passed', 'skipped'],
  ]);
  expect(err).toMatch(/main:1: gpio set NO_SUCH_LINE=1: skipped: it would reach real hardware/);
});
