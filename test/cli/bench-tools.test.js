const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { examine } = require('../../dist/cli/commands/doctor');
const { fixture, UART } = require('../map/helpers');
const { FakeKernel } = require('../overlay/fake-kernel');
const { cli, MAIN } = require('../support/cli');
const { withProgram } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const board = `-t file:${file('board')} -m ${UART}`;
beforeEach(() => file('board', Buffer.alloc(0x118)));

describe('snapshot and diff', () => {
  test('compare two snapshots, the board and the reset values, by field', async () => {
    expect((await cli(`snapshot ${board} -o ${file('a')}`)).err).toMatch(/skipped uart.errors/);
    expect(await cli(`diff ${file('a')} -t file:${file('board')}`)).toEqual({
      status: 0,
      out: '',
      err: '',
    });
    await cli(`write ${board} uart.ctrl.mode=fast uart.match1=2`);
    await cli(`snapshot ${board} -o ${file('b')}`);

    const changes =
      'uart.ctrl.mode  0x0 (slow)  ->  0x1 (fast)\nuart.match1     0x0000      ->  0x0002\n';
    expect(await cli(`diff ${file('a')} ${file('b')}`)).toEqual({
      status: 1,
      out: changes,
      err: '',
    });
    expect((await cli(`diff ${file('a')} ${board}`)).out).toBe(changes);
    expect(JSON.parse((await cli(`diff --reset --json ${file('a')}`)).out)).toEqual([
      { ref: 'uart.status.ready', before: '0x1', after: '0x0' },
    ]);
    expect((await cli(`diff --reset -t sim: -m ${UART}`)).status).toBe(0);
  });

  test('a stored snapshot of version 1 opens, and other files are refused', async () => {
    const stored = fixture('snapshot-1.json');
    expect((await cli(`diff --reset ${stored}`)).out).toBe(
      'uart.ctrl.mode  0x0 (slow)  ->  0x1 (fast)\n',
    );
    const newer = file(
      'newer',
      fs.readFileSync(stored, 'utf8').replace('"version": 1', '"version": 2'),
    );
    expect(await cli(`diff --reset ${newer}`)).toMatchObject({
      status: 2,
      err: expect.stringContaining('version 1'),
    });
    expect((await cli(`diff --reset ${UART}`)).err).toMatch(/not a snapshot/);
  });
});

describe('watch', () => {
  /** Changes the mode once the first sample has been shown. */
  async function watch(args, terminal) {
    let out = '';
    const show = (text) => {
      if (!out) void cli(`write ${board} uart.ctrl.mode=5 uart.ctrl.enable=1`);
      out += text;
    };
    await cli(`watch ${board} --interval 60ms --count 3 ${args}`, { out: show, ...terminal });
    return out;
  }

  test('a pipe gets a line for each change', async () => {
    expect(await watch('uart.ctrl.mode uart.match0')).toMatch(
      /^0.000000 {2}uart.ctrl.mode {2}0x0\n.*match0 {2}0x0000\n\S+ {2}uart.ctrl.mode {2}0x5\n$/,
    );
  });

  test('a terminal gets the changed bits highlighted, or marked under NO_COLOR', async () => {
    expect(await watch('uart.ctrl.mode', { interactive: true })).toContain(
      '\x1b[7m1\x1b[0m0\x1b[7m1\x1b[0m',
    );
    file('board', Buffer.alloc(0x118));
    expect(await watch('uart.ctrl.mode', { interactive: true, env: { NO_COLOR: '1' } })).toMatch(
      /\* uart.ctrl.mode +0x5 +101/,
    );
  });

  test('a register whose read has side effects is refused', async () => {
    expect((await cli(`watch ${board} uart.errors`)).status).toBe(2);
  });

  withProgram('vcd2fst')('its waveforms', () => {
    test("survive GTKWave's own reader", async () => {
      await watch(`uart --vcd ${file('out.vcd')}`);
      execFileSync('vcd2fst', [file('out.vcd'), file('out.fst')]);
      const text = execFileSync('fst2vcd', [file('out.fst')], { encoding: 'utf8' });
      const code = /\$scope module ctrl \$end.*?\$var wire 3 (\S+) mode/s.exec(text)[1];
      const values = text
        .split('\n')
        .filter((line) => /^b/.test(line) && line.endsWith(` ${code}`));
      expect(values).toEqual([`b000 ${code}`, `b101 ${code}`]);
      expect(Number(text.match(/(?<=^#)\d+/gm)[1])).toBeGreaterThan(50_000);
    });
  });
});

describe('the stand-ins', () => {
  const bytes = Buffer.from(Array.from({ length: 64 }, (_, i) => 0x3c + i));
  const on = (line) => cli(line.replace('FILE', file('mem')));
  beforeEach(() => file('mem', bytes));

  test.each([
    ['devmem --file FILE 010', '0x47464544\n'],
    ['devmem --file FILE 2 h', '0x3F3E\n'],
    ['md -s FILE -wx 2-5', `${'00000002: 3e3f 4041'.padEnd(61)}>?@A\n`],
  ])('%s', async (line, out) => expect(await on(line)).toEqual({ status: 0, out, err: '' }));

  test.each([
    'devmem --file FILE 0 8 0x1FF',
    'devmem --file FILE 0 32 08',
    'devmem --file FILE 1 32 0',
    'devmem --file FILE 0 24',
    'mw -d FILE 0 1 zzz',
    'mw -d FILE -b 0 0x1FF',
    'mw -d FILE 60 1 2',
    'md -s FILE -z 0',
  ])('"%s" is refused', async (line) => {
    expect((await on(line)).status).toBe(2);
    expect(fs.readFileSync(file('mem'))).toEqual(bytes);
  });

  test('they work through links', () => {
    const through = (name, ...args) => {
      fs.symlinkSync(MAIN, file(name));
      return spawnSync(file(name), args, { encoding: 'utf8' }).stdout;
    };
    through('mw', '-w', '-d', file('mem'), '0', '0x4241');
    expect(through('devmem', '--file', file('mem'), '0', '16')).toBe('0x4241\n');
    expect(through('md', '-b', '-s', file('mem'), '0+2')).toMatch(/^00000000: 41 42 +AB\n$/);
  });
});

test('doctor gives a cure for each problem', () => {
  const kernel = new FakeKernel();
  kernel.put(
    '/sys/bus/platform/devices/ff200000.pio/uevent',
    'OF_COMPATIBLE_0=pioctl,avalon-pio\n',
  );
  kernel.put('/dev/pioctl/leds', '');
  kernel.open = () => {
    throw Object.assign(new Error(), { code: 'PERMISSION_DENIED' });
  };
  expect(examine(kernel).map(({ check, status, cure }) => `${check} ${status} ${cure}`)).toEqual(
    [
      /^addon ok/,
      /^driver problem .*modprobe/,
      /^banks problem .*ff200000.pio/,
      /^leds problem .*group/,
      /^\/dev\/mem note/,
      /^overlays note .*mount/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
