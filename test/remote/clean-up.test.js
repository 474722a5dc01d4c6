// Signals as they really come: to the process group, on a terminal, over each kind of link.
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { buildAgent } = require('../support/agent');
const { MAIN } = require('../support/cli');
const { describeIf } = require('../support/needs');
const { onTerminal } = require('../support/on-terminal');
const { scratchFolder } = require('../support/scratch');
const { SSHD, startSshd } = require('./ssh-server');

const file = scratchFolder();
const motor = () => fs.readFileSync(file('ram'))[0];
const script = (middle, cleanUp = '') =>
  `write 0=1\necho running\n${middle}\nwrite 0=2\ncleanup:\n${cleanUp}\nwrite 0=0x40`;

/** Holds a script, with no traffic on its link, until `release` is called. */
const HOLD = `poll -t file:${file('gate')} --via none 0=1 --timeout 1min`;
const release = () => file('gate', Buffer.of(1, 0, 0, 0));

describeIf(fs.existsSync(SSHD), 'sshd is not installed')('a clean-up', () => {
  let sshd, cable, links;
  const start = (via, ...words) =>
    onTerminal(
      [process.execPath, MAIN, ...words, '-t', `file:${file('ram')}`, '--via', links[via] ?? via],
      { PATH: sshd.PATH, HOME: file.folder, NO_COLOR: '1' },
    );
  async function running(via, text, ...flags) {
    const terminal = start(via, 'run', file('script', text), ...flags);
    await terminal.shows(/running/);
    expect(motor()).toBe(1);
    return terminal;
  }
  async function plug(state) {
    cable.stdin.write(`${state}\n`);
    await once(cable.stdout, 'data');
  }

  beforeAll(async () => {
    const agent = buildAgent(file('agent'));
    sshd = await startSshd(file.folder, { board: '', locked: '' });
    execFileSync('ssh-keygen', ['-q', '-p', '-N', 'sesame', '-f', file('locked')]);
    const config = fs.readFileSync(file('config'), 'utf8');
    file('config', `Host locked\nBatchMode no\nUserKnownHostsFile ${file('strangers')}\n${config}`);
    cable = spawn('python3', [path.join(__dirname, 'serial-line.py')]);
    const port = String(await once(cable.stdout, 'data')).trim();
    links = {
      none: 'none',
      ssh: `ssh://board${agent}`,
      locked: `ssh://locked${agent}`,
      exec: `exec:${agent}`,
      serial: `serial:${port},agent=${agent}`,
      // Node takes the signals back, so this one dies with the group.
      mortal: `exec:${process.execPath} ${path.join(__dirname, 'relay.js')} ${agent} ${file('log')} {}`,
    };
  });
  beforeEach(() => {
    file('ram', Buffer.alloc(16));
    file('gate', Buffer.alloc(4));
  });
  afterAll(() => {
    sshd?.stop();
    cable?.stdin.end();
  });

  describe.each(['none', 'ssh', 'exec', 'serial', 'mortal'])('over %s', (via) => {
    test.each([
      ['type \\x03', 'sleep 1min'],
      ['signal SIGTERM', 'poll 4=1 --timeout 1min'],
      ['hang-up', 'sleep 1min'],
    ])('runs after "%s" during "%s"', async (order, middle) => {
      const terminal = await running(via, script(middle));
      terminal.order(order);
      expect([await terminal.status(), motor()]).toEqual([130, 0x40]);
    });
  });

  test('ssh can still ask about a host key and for a pass phrase, and asks only once', async () => {
    const terminal = start('locked', 'run', file('script', script('sleep 1min')));
    await terminal.shows(/continue connecting/);
    terminal.order('type yes\\n');
    await terminal.shows(/passphrase/);
    terminal.order('type sesame\\n');
    await terminal.shows(/running/);
    terminal.order('type \\x03');
    expect([await terminal.status(), motor()]).toEqual([130, 0x40]);
  });

  test("a link's program does not outlive pioctl", async () => {
    const terminal = start(`exec:echo $$ >${file('pid')}; exec sleep 100`, 'read', '0');
    while (!fs.existsSync(file('pid')) || fs.statSync(file('pid')).size === 0) await sleep(10);
    const status = `/proc/${fs.readFileSync(file('pid'), 'utf8').trim()}/stat`;
    const isAlive = () => fs.existsSync(status) && !/\) Z /.test(fs.readFileSync(status, 'utf8'));
    terminal.order('type \\x03');
    await terminal.status();
    for (let i = 0; i < 3000 && isAlive(); i++) await sleep(10);
    expect(isAlive()).toBe(false);
  });

  test('goes on through a signal that comes twice, and through the first Ctrl-C', async () => {
    const twice = await running('none', script('sleep 1min', `echo tidying\n${HOLD}`));
    twice.order('signal SIGTERM');
    await twice.shows(/tidying/);
    twice.order('signal SIGHUP');
    twice.order('signal SIGTERM');
    await sleep(600);
    release();
    expect([await twice.status(), motor()]).toEqual([130, 0x40]);

    file('gate', Buffer.alloc(4));
    const late = start('none', 'run', file('script', script('', `echo tidying\n${HOLD}`)));
    await late.shows(/tidying/);
    late.order('type \\x03');
    await late.shows(/the clean-up goes on/);
    release();
    expect([await late.status(), motor()]).toEqual([130, 0x40]);
  });

  test('ends at a second Ctrl-C', async () => {
    const terminal = await running('none', script('sleep 1min', 'echo tidying\nsleep 1min'));
    terminal.order('type \\x03');
    await terminal.shows(/tidying/);
    await sleep(400);
    terminal.order('type \\x03');
    expect([await terminal.status(), motor()]).toEqual([130, 1]);
  });

  // The link that failed asks its agent to quit, and so does the link that follows it.
  test.each([
    ['at once', 'down 1'],
    ['while it connects anew', 'down 2'],
    ['with noise', 'down 2 noisy'],
  ])(
    'runs when a serial line drops and comes back %s, and no write is repeated',
    async (_, order) => {
      const text = `write 0=1\necho running\n${HOLD}\nwrite 4=1\ncleanup:\nwrite 0=0x40`;
      const terminal = await running('serial', text, '--link-timeout', '5s');
      await plug(order);
      release();
      await terminal.shows(/outcome of the write is unknown/);
      expect([await terminal.status(), motor(), fs.readFileSync(file('ram'))[4]]).toEqual([
        1, 0x40, 0,
      ]);
    },
  );

  test('runs after a Ctrl-C that comes while the serial line is being opened anew', async () => {
    // This holds each later bridge at its start, before it could catch a signal.
    const hold = file(
      'hold.js',
      `const fs = require('node:fs');
      const [armed, held] = ${JSON.stringify([file('armed'), file('held')])};
      if (/serial-bridge/.test(process.argv[1]) && fs.existsSync(armed)) {
        fs.writeFileSync(held, '');
        while (fs.existsSync(armed));
      }`,
    );
    const text = `write 0=1\necho running\n${HOLD}\nwrite 4=1\ncleanup:\nwrite 0=0x40`;
    const words = ['run', file('script', text), '-t', `file:${file('ram')}`, '--via', links.serial];
    const terminal = onTerminal([process.execPath, MAIN, ...words, '--link-timeout', '5s'], {
      NODE_OPTIONS: `--require ${hold}`,
    });
    await terminal.shows(/running/);
    file('armed', '');
    await plug('down 1');
    release();
    while (!fs.existsSync(file('held'))) await sleep(10);
    terminal.order('type \\x03');
    await terminal.shows(/\^C/);
    fs.rmSync(file('armed'));
    expect([await terminal.status(), motor()]).toEqual([130, 0x40]);
  });

  test("the shell's next line connects anew, and its script names the link and the block", async () => {
    file('my map.yaml', 'blocks: { a: { size: 4 }, b: { address: 4, size: 4 } }');
    const terminal = start(
      'serial',
      'shell',
      '--link-timeout',
      '5s',
      '-m',
      file('my map.yaml'),
      '--block',
      'b',
    );
    const type = async (line, pattern) => {
      terminal.order(`type ${line}\\r`);
      await terminal.shows(pattern);
    };
    await terminal.shows(/> /);
    await type('read 0', /0x0000_?0000/);
    await plug('down');
    await type('read 0', /no answer/);
    await plug('up');
    await type('write 0=0x55', /\n.*> /s);
    await type('read 0', /0x0000_?0055/);
    await type(`save ${file('saved')}`, /saved \d/);
    terminal.order('type exit\\r');
    await terminal.status();

    file('ram', Buffer.alloc(16));
    const [, flags] = /^# Run with: pioctl (.*) FILE$/m.exec(
      fs.readFileSync(file('saved'), 'utf8'),
    );
    expect(flags).toContain(`--via ${links.serial}`);
    execFileSync('sh', ['-c', `"$0" "$1" ${flags} "$2"`, process.execPath, MAIN, file('saved')]);
    expect([...fs.readFileSync(file('ram')).subarray(0, 5)]).toEqual([0, 0, 0, 0, 0x55]);
  });
});
