const { useGuest } = require('./rig/guest');

const guest = useGuest('insmod /modules/pioctl.ko; insmod /modules/pioctl-overlay.ko', {
  qemuArgs: ['-device', 'tmp105,bus=aspeed.i2c.bus.0,address=0x48'],
});

const put = (files) =>
  guest.run(
    ({ fs }, files) =>
      Object.entries(files).forEach(([name, text]) => fs.writeFileSync(`/tmp/${name}`, text)),
    files,
  );

const SCRIPT = `
overlay apply fpga.dtso
target i2c:0:0x48 -m sensor.yaml
write limit=0x5000
expect limit=0x5000

target dev:
map design.yaml
write leds.data=0x80
gpio set leds:0=1
gpio set leds:0=0 leds:1=1
gpio get leds:1
expect leds.data=0x82
write core.mode.speed=fast
poll core.mode.speed=fast
LAST

cleanup:
overlay remove fpga --if-present
`;

describe('a script that spans an overlay, I2C and the driver', () => {
  const run = async (last) => {
    await put({ script: SCRIPT.replace('LAST', last) });
    return guest.cli('run /tmp/script');
  };

  beforeAll(async () => {
    await put({
      'sensor.yaml':
        'blocks: { tmp: { addressing: register, registers: { limit: { offset: 3, width: 16 } } } }',
      'design.yaml': `blocks:
        leds: { address: 0x10007000, pio: { width: 8, mode: output } }
        core: { address: 0x10007100, registers: { mode: { offset: 0, fields: { speed: { bits: 4, values: { fast: 1 } } } } } }`,
    });
    await guest.cli('overlay generate /tmp/design.yaml -o /tmp/fpga.dtso');
  });
  afterEach(async () => expect((await guest.cli('overlay list')).out).toBe(''));

  test.each([
    ['write core.0x4=1', 2, /script:16: .*out of range/],
    ['write -t dev:ledz 0=1 -m ""', 1, /script:16: there is no bank/],
  ])('"%s" is caught before the overlay goes on', async (last, status, message) => {
    const before = await guest.sh('/usr/sbin/i2cget -y 0 0x48 3 w; devmem 0x10007000');
    expect(await run(last)).toEqual({ status, out: '', err: expect.stringMatching(message) });
    expect(await guest.sh('/usr/sbin/i2cget -y 0 0x48 3 w; devmem 0x10007000')).toBe(before);
  });

  test('passes', async () => {
    expect(await run('')).toEqual({ status: 0, out: 'dev:leds\ndev:core\n1\n', err: '' });
    expect(await guest.sh('devmem 0x10007100; /usr/sbin/i2cget -y 0 0x48 3 w')).toBe(
      '0x00000010\n0x0050',
    );
  });

  test('cleans up after a failure', async () => {
    expect((await run('expect leds.data=0')).status).toBe(1);
  });
});

describe('against the real programs', () => {
  const SRAM = 0x10008000;
  const fill = () =>
    guest.run(({ pioctl }, address) => {
      const bank = pioctl.openBank(`mem:${address}+0x800`);
      bank.writeBlock(
        0,
        Uint8Array.from({ length: 0x800 }, (_, i) => i * 7 + 3),
      );
      bank.close();
    }, SRAM);

  /** What a command prints, and what it leaves in memory. */
  async function effectOf(run) {
    await fill();
    return [await run(), await guest.sh(`memtool md -b ${SRAM}+64`)];
  }

  test.each([
    ...['', ' 8', ' 16', ' 32', ' b', ' h', ' W', ' l'].map((rest) => `devmem 0x10008004${rest}`),
    ...['devmem 02000100010', `devmem ${SRAM + 3} 8`, 'devmem 0X10008010 32 0xdeadbeef'],
    ...['devmem 0x10008001 8 017', 'devmem 0x10008002 h 4660'],
    ...['', '+20', '+1k', '-0x10008013', '+6', '+010'].map((rest) => `md 0x10008000${rest}`),
    ...[
      'md -b 0x10008003+18',
      'md -w 0x10008002+34',
      'md -l -x 0x10008000+32',
      'md -xw 0x10008000+6',
    ],
    ...['mw 0x10008004 1 0x2 010', 'mw -b 0x10008001 255 0', 'mw -w 0x10008002 0xbeef 7'],
  ])('%s', async (line) => {
    const theirs = await effectOf(() =>
      guest.sh(line.startsWith('devmem') ? line : `memtool ${line}`),
    );
    expect(await effectOf(async () => (await guest.cli(line)).out.trimEnd())).toEqual(theirs);
  });
});

test('doctor finds the nodes that did not bind, and who may open the rest', async () => {
  const { status, out } = await guest.runAsUser(({ cli }) => cli('doctor'));
  expect(status).toBe(1);
  for (const pattern of [
    /^ok +driver/m,
    /bad-width is in the device tree, but not bound/,
    /^problem +sram +you may not open it \(mode 600/m,
    /^ok +overlays/m,
  ]) {
    expect(out).toMatch(pattern);
  }
});
