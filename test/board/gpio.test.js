// The lines API on chips that are not ours.
const { useGuest } = require('./rig/guest');

const guest = useGuest(`cd /sys/kernel/config/gpio-sim
  for chip in a b; do
    mkdir -p $chip/bank/line0 $chip/bank/line1
    echo 8 >$chip/bank/num_lines; echo sim-$chip >$chip/bank/label
    echo KEY_$chip >$chip/bank/line0/name; echo TWIN >$chip/bank/line1/name
    echo 1 >$chip/live
    ln -s /sys/devices/platform/$(cat $chip/dev_name)/$(cat $chip/bank/chip_name) /tmp/$chip
  done`);

test('several lines on two chips are set, and read back', () =>
  guest.run(({ pioctl, sh, assert }) => {
    const levels = () =>
      sh('cat /tmp/a/sim_gpio0/value /tmp/a/sim_gpio5/value /tmp/b/sim_gpio0/value')
        .split('\n')
        .join('');
    const lines = pioctl.requestLines(['KEY_a', { chip: 'sim-a', offset: 5 }, 'sim-b:KEY_b'], {
      values: [1, 0, true],
    });
    assert.deepEqual([levels(), lines.get()], ['101', [1, 0, 1]]);
    lines.set([0, 1, undefined]);
    assert.equal(levels(), '011');
    assert.throws(() => lines.set([1, 1, 2]), { code: 'VALUE_TOO_BIG' });
    assert.equal(levels(), '011');
    lines.close();
    assert.throws(() => lines.get(), { code: 'CLOSED' });
  }));

test('bias, drive and active-low reach the chip, and gpioinfo agrees', () =>
  guest.run(({ pioctl, sh, assert }) => {
    const input = pioctl.requestLines('sim-a:2', {
      bias: 'pull-up',
      activeLow: true,
      consumer: 'probe',
    });
    const output = pioctl.requestLines('sim-a:3', { drive: 'open-drain' });
    assert.deepEqual([sh('cat /tmp/a/sim_gpio2/pull'), input.get()], ['pull-up', [0]]);
    assert.match(
      sh('gpioinfo sim-a'),
      /2:.*"probe" +input +active-low \[used pull-up\]\n.*3:.*"pioctl" +output.*open-drain/,
    );
    const { lines } = pioctl.gpioChips().find(({ label }) => label === 'sim-a');
    assert.deepEqual(
      [lines[2].bias, lines[2].activeLow, lines[3].drive],
      ['pull-up', true, 'open-drain'],
    );
    assert.throws(() => pioctl.requestLines('sim-a:2'), {
      code: 'BUSY',
      message: /in use by "probe"/,
    });
    input.close();
    output.close();
  }));

test('edges arrive from both chips, and a bounce is filtered', () =>
  guest.run(async ({ pioctl, fs, assert }) => {
    const pull = (chip, way) => fs.writeFileSync(`/tmp/${chip}/sim_gpio0/pull`, `pull-${way}`);
    for (const chip of 'ab') pull(chip, 'down');
    const lines = pioctl.requestLines(['KEY_a', 'KEY_b'], { edge: 'both', debounceUs: 400_000 });
    const events = lines.events();
    const next = async () => {
      const { line, index, edge, sequence } = (await events.next()).value;
      return [line, index, edge, sequence];
    };
    for (const way of ['up', 'down']) pull('a', way);
    pull('b', 'up');
    assert.deepEqual(await next(), ['KEY_b', 1, 'rising', 1]);
    pull('a', 'up');
    assert.deepEqual(await next(), ['KEY_a', 0, 'rising', 1]);
    lines.close();
  }));

test('8 lines that change together lose nothing, though their threads take turns', async () => {
  const events = await guest.run(async ({ pioctl, sh, fs, load }) => {
    const offsets = [0, 1, 2, 3, 4, 5, 6, 7];
    const pull = (way) =>
      offsets.map((n) => `echo pull-${way} >/tmp/a/sim_gpio${n}/pull`).join(';');
    sh(pull('down'));
    const lines = pioctl.requestLines(
      offsets.map((offset) => ({ chip: 'sim-a', offset })),
      { edge: 'both', consumer: 'eight' },
    );
    const stream = lines.events();
    const events = [];
    const take = async (total) => {
      while (events.length < total) events.push((await stream.next()).value);
    };
    for (let round = 1; round < 20; round++) {
      sh(`urgent $$ sh -c '${pull(round % 2 ? 'up' : 'down')}'`);
      await take(8 * round);
    }
    // Line 0 changes first, but its thread is held back until the others have been read.
    const [thread] = /\d+/.exec(sh("grep -l '^irq/.*-eight' /proc/[0-9]*/comm | sort -t/ -k3n"));
    const hold = `${pull('down')}; until [ -e /tmp/go ]; do :; done`;
    load('node:child_process').spawn('urgent', [thread, 'sh', '-c', hold]);
    await take(159);
    fs.writeFileSync('/tmp/go', '');
    await take(160);
    lines.close();
    sh(pull('down'));
    return events;
  });
  expect(events).toHaveLength(160);
  expect(events.at(-1)).toMatchObject({ index: 0, sequence: 153 });
  expect(events.filter(({ dropped }) => dropped !== 0)).toEqual([]);
});

test.each([{}, { via: 'exec:pioctl-agent' }])('a link to a chip is that chip, with %j', (options) =>
  guest.run(({ pioctl, sh, assert }, options) => {
    const before = pioctl.gpioChips(options);
    const { name } = before.find(({ label }) => label === 'sim-a');
    sh(`ln -s ${name} /dev/gpiochip44; ln -s gone /dev/gpiochip45`);
    try {
      assert.equal(pioctl.gpioChips(options).length, before.length);
      for (const ref of ['KEY_a', 'sim-a:0', `${name}:0`, 'gpiochip44:0', '44:0']) {
        const lines = pioctl.requestLines(ref, options);
        assert.equal(lines.lines[0].chip.path, `/dev/${name}`);
        lines.close();
      }
      assert.throws(() => pioctl.requestLines(['KEY_a', '44:0'], options), /named twice/);
    } finally {
      sh('rm /dev/gpiochip44 /dev/gpiochip45');
    }
  }, options),
);

test('the command line', async () => {
  expect((await guest.cli('gpio info sim-b')).out).toMatch(/sim-b {2}8 lines\n +0 +KEY_b +input/);
  expect((await guest.cli('gpio get --bias pull-up sim-b:6')).out).toBe('1\n');
  expect(await guest.cli('gpio get TWIN')).toMatchObject({
    status: 2,
    err: expect.stringContaining('use CHIP:OFFSET'),
  });
  expect((await guest.cli('gpio get KEY_c')).err).toMatch(/did you mean KEY_a or KEY_b/);
  expect((await guest.cli('gpio set sim-a:8=1')).status).toBe(2);

  const seen = await guest.run(async ({ cli, fs, sleep }) => {
    const read = (path) => fs.readFileSync(path, 'utf8').trim();
    const level = () => read('/tmp/a/sim_gpio7/value');
    const watching = cli('gpio watch sim-b:4 --edge rising --count 1 --timeout 60s');
    while (!/ pioctl$/m.test(read('/proc/interrupts'))) await sleep(10);
    fs.writeFileSync('/tmp/b/sim_gpio4/pull', 'pull-up');
    const { out } = await watching;

    const holding = cli('gpio set sim-a:7=1 --hold 2s');
    await sleep(300);
    const held = level();
    await holding;
    return [held, level(), out];
  });
  // gpio-sim, like some real chips, lets go of a line that is released.
  expect(seen).toEqual([
    '1',
    '0',
    expect.stringMatching(/^\d+\.\d{9} {2}gpiochip\d+:4 {2}rising\n$/),
  ]);
});
