const { useGuest } = require('./rig/guest');

const OVERLAYS = '/sys/kernel/config/device-tree/overlays';

/** Linux says this, once, when the machine that runs QEMU has kept it waiting. */
const LOG = "dmesg | grep -v '^hrtimer: interrupt took'";

// This tree has no symbols. The guest of the last test has them.
const guest = useGuest(
  `insmod /modules/pioctl.ko
  echo 1e780000.port-a >/sys/bus/platform/drivers/pioctl/unbind`,
  { dtb: 'no-symbols.dtb' },
);

const put = (path, text) =>
  guest.run(({ fs }, path, text) => fs.writeFileSync(path, text), path, text);
const source = (body, parent = '&{/ahb/apb}') =>
  `/dts-v1/; /plugin/; ${parent} { #address-cells = <1>; #size-cells = <1>; ${body} };`;
const bank = (address, more = '') =>
  `extra@${address} { compatible = "pioctl,register-bank"; reg = <0x${address} 0x10>; ${more} };`;

const TWICE =
  source(bank('10007000')) + source(bank('10007000')).replace('/dts-v1/; /plugin/;', '');

async function apply(name, text) {
  await put(`/tmp/${name}.dtso`, text);
  return guest.cli(`overlay apply /tmp/${name}.dtso --timeout 500ms`);
}

afterEach(async () => expect(await guest.sh(`ls ${OVERLAYS}`)).toBe(''));

test('without a loader, it says which module to load', async () => {
  expect((await guest.cli('overlay list')).err).toMatch(/modprobe pioctl-overlay"\n/);
  await guest.sh('insmod /modules/pioctl-overlay.ko');
});

test('from a map to a register read in two commands, and back', async () => {
  await put(
    '/tmp/design.yaml',
    `blocks:
      port: { address: 0x1e780000, size: 0x20, interrupts: [0, 40, 4], registers: { dir: { offset: 4 } } }
      leds: { address: 0x10007000, pio: { width: 8, mode: output } }`,
  );
  await guest.sh('devmem 0x1e780004 32 0x1234');
  expect(
    (await guest.cli('overlay generate /tmp/design.yaml --parent /ahb/apb -o /tmp/fpga.dtso'))
      .status,
  ).toBe(0);
  expect(await guest.cli('overlay apply /tmp/fpga.dtso')).toEqual({
    status: 0,
    out: 'dev:port\ndev:leds\n',
    err: '',
  });
  expect((await guest.cli('read -t dev: -m /tmp/design.yaml port.dir')).out).toBe('0x00001234\n');
  expect((await guest.cli('overlay list')).out).toBe('fpga  applied  dev:port dev:leds\n');
  expect((await guest.cli('overlay apply /tmp/fpga.dtso --name again')).err).toMatch(
    /already in the running tree/,
  );

  expect((await guest.cli('overlay remove fpga')).status).toBe(0);
  expect(await guest.sh('ls /dev/pioctl /proc/device-tree/ahb/apb')).not.toMatch(
    /^(port|leds|bank@.*|pio@.*)$/m,
  );
});

test('50 times, with a file open and a reader waiting', async () => {
  await guest.cli('overlay build /tmp/fpga.dtso');
  await guest.sh(`${LOG} >/tmp/earlier`);
  const rounds = await guest.run(async ({ pioctl, assert }) => {
    const map = pioctl.loadMap('/tmp/design.yaml');
    let round = 0;
    while (round < 50) {
      await pioctl.applyOverlay('/tmp/fpga.dtbo');
      const { port, leds } = pioctl.openMap(map, 'dev:').blocks;
      port.registers.dir.write(++round);
      leds.pio.write(round);
      assert.equal(port.registers.dir.read(), round);
      const waiting = port.bank.events().next();

      pioctl.removeOverlay('fpga');
      await assert.rejects(waiting, { code: 'GONE' });
      assert.throws(() => port.registers.dir.read(), { code: 'GONE' });
      port.bank.close();
      leds.bank.close();
    }
    return round;
  });
  expect(rounds).toBe(50);
  expect(await guest.sh(`${LOG} | diff /tmp/earlier - || true`)).toBe('');
});

test('a blob of over 4 KiB arrives whole, at the root too', async () => {
  const padding = `padding = <${'0x01020304 '.repeat(5000)}>;`;
  expect((await apply('big', source(bank('10007000', padding), '&{/}'))).out).toBe('dev:extra\n');
  expect(await guest.sh('wc -c </proc/device-tree/extra@10007000/padding')).toBe('20000');
  await guest.cli('overlay remove big');
});

test('a truncated blob is refused by us, and by the loader with its errno', async () => {
  await guest.sh('head -c 200 /tmp/fpga.dtbo >/tmp/cut.dtbo');
  expect(await guest.cli('overlay apply /tmp/cut.dtbo')).toMatchObject({
    status: 2,
    err: expect.stringContaining('truncated'),
  });
  const raw = `cd ${OVERLAYS}; mkdir x; cat /tmp/cut.dtbo >x/dtbo; cat x/error x/status x/dtbo; rmdir x`;
  expect(await guest.sh(raw)).toBe('22\nunapplied');
});

test.each([
  ['a label with no symbols', source('', '&apb'), /&apb.*no __symbols__.*dtc -@.*path/],
  ['a missing path', source('', '&{/ahb/abp}'), /no node \/ahb\/abp; did you mean \/ahb\/apb/],
  ['an address conflict', source(bank('1e784000')), /overlaps 0x1E784000 .*serial.* has claimed/],
  [
    'a conflict within the overlay',
    source(bank('10007000') + bank('10007008', 'label = "b";')),
    /overlaps 0x10007000/,
  ],
  ['a name that is taken', source(bank('10007000', 'label = "sram";')), /sram is taken/],
  ['other cell counts', source('').replace('<1>', '<2>'), /#address-cells = 1/],
  [
    'a node that the driver refuses',
    source(bank('10007000', 'pioctl,access-widths = <24>;')),
    /did not bind to extra; nothing was left behind\n.*kernel: .*24 is not 8, 16, 32 or 64/,
  ],
  ['a node that is added twice', TWICE, /two of its fragments add/],
  [
    'an overlay that the kernel refuses',
    `${source(bank('10007000'))} / { __symbols__ { }; };`,
    /kernel refused it \(EINVAL\); nothing was left behind\n.*kernel: OF: overlay: symbols in overlay/,
  ],
])('%s fails with its cause', async (_, text, message) => {
  const { status, err } = await apply('bad', text);
  expect(err).toMatch(message);
  expect(status).toBe(1);
  expect(await guest.sh('ls /proc/device-tree/ahb/apb')).not.toMatch(/extra/);
});

test('the loader forgets an overlay that the kernel can neither apply nor remove', async () => {
  await put('/tmp/twice.dtso', TWICE);
  await guest.cli('overlay build /tmp/twice.dtso');
  const raw = `cd ${OVERLAYS}; mkdir x; cat /tmp/twice.dtbo >x/dtbo; cat x/error x/status; rmdir x`;
  expect(await guest.sh(raw)).toBe('22\nunapplied');
});

test('source with labels of its own applies to a tree with no symbols; its blob says why not', async () => {
  expect((await apply('own', source(`mine: ${bank('10007000')}`))).status).toBe(0);
  await guest.cli('overlay remove own');
  await guest.cli('overlay build /tmp/own.dtso');
  expect((await guest.cli('overlay apply /tmp/own.dtbo')).err).toMatch(/defines labels/);
});

test('a removal out of order names the overlay in the way, and the loader refuses it too', async () => {
  await apply(
    'lower',
    source('hub { compatible = "simple-bus"; #address-cells = <1>; #size-cells = <1>; ranges; };'),
  );
  await apply('upper', source('leaf { note; };', '&{/ahb/apb/hub}'));
  expect((await guest.cli('overlay remove lower')).err).toMatch(/remove upper first/);
  await expect(guest.sh(`echo 1 >${OVERLAYS}/lower/remove`)).rejects.toThrow(/busy/);

  // A folder that is removed anyway takes its overlay along as soon as it can.
  await guest.sh(`rmdir ${OVERLAYS}/lower`);
  expect((await guest.cli('overlay remove upper')).status).toBe(0);
  expect(await guest.sh('ls /proc/device-tree/ahb/apb')).not.toMatch(/hub/);
});

test("the loader takes a firmware name, as the vendors' do", async () => {
  await guest.sh(
    `mkdir -p /lib/firmware; cp /tmp/fpga.dtbo /lib/firmware; cd ${OVERLAYS}; mkdir named`,
  );
  await expect(guest.sh(`echo none.dtbo >${OVERLAYS}/named/path`)).rejects.toThrow(/No such file/);
  await guest.sh(`echo fpga.dtbo >${OVERLAYS}/named/path`);
  expect((await guest.cli('overlay list')).out).toMatch(/^named +applied +dev:port/);
  expect((await guest.cli('overlay remove named')).status).toBe(0);
});

describe('with symbols', () => {
  const other = useGuest('insmod /modules/pioctl-overlay.ko');

  test('a label works, a missing one is named, and a driver that is not loaded is too', async () => {
    const run = async (text) => {
      await other.run(({ fs }, text) => fs.writeFileSync('/tmp/x.dtso', text), text);
      return other.cli('overlay apply /tmp/x.dtso --timeout 100ms');
    };
    const node = bank('10007000', 'clocks = <&syscon 53>;');
    expect((await run(source(node.replace('syscon', 'syscom')))).err).toMatch(
      /no label &syscom; did you mean syscon/,
    );
    expect((await run(source(node))).err).toMatch(/modprobe pioctl.*nothing was left behind/);
    await other.sh('insmod /modules/pioctl.ko');
    expect((await run(source(node))).out).toBe('dev:extra\n');
    expect((await other.cli('overlay remove x')).status).toBe(0);
  });
});
