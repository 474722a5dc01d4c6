const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { UART } = require('../map/helpers');
const { cli, MAIN } = require('../support/cli');
const { withProgram } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
fs.symlinkSync(MAIN, file('bin/pioctl'));
const env = {
  ...process.env,
  PATH: `${file('bin')}:${process.env.PATH}`,
  XDG_STATE_HOME: file('state'),
  PIOCTL_MAP: UART,
};

test('what was typed can be saved and run, without the lines that were refused', async () => {
  const input = `write uart.ctrl.mode=fast\nwrite uart.nope=1\nread uart.ctrl\nsave ${file('saved')}\nsave ${file('saved')}\n`;
  const { stdout, stderr, status } = spawnSync('pioctl', ['shell', '-t', 'sim:'], {
    input,
    env,
    encoding: 'utf8',
  });
  expect([status, stdout]).toEqual([1, `0x00000002\nsaved 2 commands to ${file('saved')}\n`]);
  expect(stderr).toMatch(/no register "nope".*\n.*exists; add --force/);
  expect(await cli(`run -t sim: -m ${UART} ${file('saved')}`)).toEqual({
    status: 0,
    out: '0x00000002\n',
    err: '',
  });
});

test.each([
  ['ov', 'overlay'],
  ['gpio s', 'set'],
  ['read --tr', '--trace'],
  ['read -t s', 'sim: spi:'],
  ['read U', 'uart.'],
  ['read uart.m', 'uart.match0 uart.match1'],
  ['write uart.ctrl.m', 'uart.ctrl.mode='],
  ['expect uart.ctrl.mode=', 'uart.ctrl.mode=fast uart.ctrl.mode=slow'],
  [`map show ${UART.slice(0, -3)}`, UART],
  ['read -m none uart.', ''],
])('"%s" completes to "%s"', async (line, words) => {
  const { out } = await cli(['completion', 'words', '--', line], { env });
  expect(out.trim().split('\n').join(' ')).toBe(words);
});

withProgram('tmux')('in a terminal', () => {
  // A server that has been told to end may still accept a client, so each test has its own.
  let servers = 0;
  beforeEach(() => void servers++);
  const tmux = (...args) =>
    execFileSync('tmux', ['-S', file(`tmux${servers}`), '-f', '/dev/null', ...args], {
      env,
      encoding: 'utf8',
    });
  const start = (command) => tmux('new-session', '-d', '-x', '200', '-y', '30', command);
  const type = (...keys) => tmux('send-keys', ...keys);
  afterEach(() => tmux('kill-server'));

  async function see(pattern) {
    const deadline = Date.now() + 30_000;
    let screen;
    while (!pattern.test((screen = tmux('capture-pane', '-p'))) && Date.now() < deadline) {
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
    expect(screen).toMatch(pattern);
  }

  test('the shell completes, remembers, and survives Ctrl-C', async () => {
    start('pioctl shell -t sim:');
    await see(/pioctl sim:>/);
    for (const [keys, screen] of [
      ['wr', /> write$/m],
      ['u', /write uart\.$/m],
      ['ctrl.m', /mode=$/m],
      ['f', /mode=fast$/m],
    ]) {
      type(keys);
      await see(new RegExp(`${keys}$`, 'm'));
      type('Tab');
      await see(screen);
    }
    type('Enter', 'watch uart.ctrl', 'Enter');
    await see(/mode +0x1 \(fast\).*samples/s);
    type('C-c');
    await see(/stops\npioctl sim:>/);
    type('Up');
    await see(/stops\npioctl sim:> watch uart.ctrl/);
    expect(fs.readFileSync(path.join(env.XDG_STATE_HOME, 'pioctl/history'), 'utf8')).toMatch(
      /^write uart.ctrl.mode=fast/,
    );
  });

  const shells = { bash: 'bash --norc', zsh: 'zsh -f' };
  for (const [name, command] of Object.entries(shells)) {
    withProgram(name)(name, () => {
      test('completes a value', async () => {
        start(command);
        const setUp = name === 'zsh' ? 'autoload compinit; compinit -uD; ' : '';
        type(`${setUp}source <(pioctl completion ${name}); echo re''ady`, 'Enter');
        await see(/^ready/m);
        type('pioctl write uart.ctrl.mode=f', 'Tab');
        await see(/pioctl write uart.ctrl.mode=fast$/m);
      });
    });
  }
});
