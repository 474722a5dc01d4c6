// The agent on real devices. The library is in the same guest, but reaches them only through it.
const { caseNames } = require('../bank/contract');
const { useGuest } = require('./rig/guest');

const via = 'exec:pioctl-agent';
const guest = useGuest(
  `insmod /modules/pioctl.ko
  insmod /modules/pioctl-overlay.ko
  insmod /modules/uio_pdrv_genirq.ko of_id=generic-uio
  cd /sys/kernel/config/gpio-sim
  mkdir -p a/bank/line0; echo 8 >a/bank/num_lines; echo KEY >a/bank/line0/name; echo 1 >a/live
  ln -s /sys/devices/platform/$(cat a/dev_name)/$(cat a/bank/chip_name) /tmp/chip`,
  { qemuArgs: ['-device', 'at24c-eeprom,bus=aspeed.i2c.bus.1,address=0x50,rom-size=65536'] },
);

// One link serves the whole file.
beforeAll(() =>
  guest.run(
    ({ pioctl, state }, via) => void (state.bank = pioctl.openBank('dev:gpio', { via })),
    via,
  ),
);

describe.each([
  'dev:sram',
  'mem:0x10004010+0x100',
  'uio:fabric',
  'i2c:1:0x50,addr=16,endian=little',
])('%s', (target) => {
  test.each(caseNames)('%s', (name) => guest.runContract(name, target, { via }));
});

test.each(['dev:gpio', 'mem:0x1e780000+0x20'])('%s gets exactly its accesses', async (target) => {
  const trace = await guest.traceGpio(
    ({ cli }, line) => cli(line),
    `write --via ${via} -t ${target} 4=0xff 0=0x5a 4=0`,
  );
  expect(trace).toEqual(['write32 0x4 0xff', 'write32 0x0 0x5a', 'write32 0x4 0x0']);
});

test.each([
  ['dev:gpio', 'A0', 'gpio'],
  ['uio:low-voltage', '18A0', 'gpio_1_8v'],
])('an interrupt of %s crosses the link', async (target, pin, block) => {
  await guest.run(
    ({ pioctl, state }, target, via) => {
      state.source = pioctl.openBank(target, { via });
      state.source.writeBlock(8, [1, 0, 0, 1, ~0]);
      state.waiting = state.source.events({ mask: 1 }).next();
    },
    target,
    via,
  );
  await guest.drive(pin, true, block);
  expect((await guest.run(({ state }) => state.waiting)).value).toMatchObject({ sequence: 1 });
  await guest.run(({ state }) => state.source.close());
});

test('GPIO lines are set, and their edges arrive', () =>
  guest.run(async ({ pioctl, fs, sh, assert }, via) => {
    const output = pioctl.requestLines('KEY', { via, values: [1] });
    assert.equal(sh('cat /tmp/chip/sim_gpio0/value'), '1');
    output.close();
    const input = pioctl.requestLines('KEY', { via, edge: 'rising' });
    const waiting = input.events().next();
    fs.writeFileSync('/tmp/chip/sim_gpio0/pull', 'pull-up');
    assert.equal((await waiting).value.edge, 'rising');
    input.close();
  }, via));

test('an overlay is applied, listed and removed', async () => {
  await guest.sh(`echo '/dts-v1/; /plugin/; &{/ahb/apb} { #address-cells = <1>; #size-cells = <1>;
    extra@10007000 { compatible = "pioctl,register-bank"; reg = <0x10007000 0x10>; }; };' >/tmp/x.dtso`);
  expect((await guest.cli(`overlay apply /tmp/x.dtso --via ${via}`)).out).toBe('dev:extra\n');
  expect(await guest.cli(`overlay list --via ${via}`)).toEqual(await guest.cli('overlay list'));
  expect(await guest.cli(`list --via ${via}`)).toEqual(await guest.cli('list'));
  expect((await guest.cli(`overlay remove x --via ${via}`)).status).toBe(0);
  expect(await guest.sh('ls /dev/pioctl')).not.toMatch(/extra/);
});

test('a guarded agent refuses what is not on its list, and all changes', async () => {
  const refusal = async (flags, line) =>
    (await guest.cli([...line.split(' '), '--via', `${via} ${flags}`])).err;
  expect(await refusal('--allow mem:0x10004000+0x10', 'read -t mem:0x10004008+8 0')).toBe('');
  expect(await refusal('--allow mem:0x10004000+0x10', 'read -t mem:0x10004008+12 0')).toMatch(
    /--allow/,
  );
  expect(await refusal('--allow dev:sram', 'overlay apply /tmp/x.dtso')).toMatch(/--allow/);
  expect(await refusal('--read-only', 'overlay apply /tmp/x.dtso')).toMatch(/read-only/);
  expect(await refusal('--read-only', 'gpio set KEY=1')).toMatch(/read-only/);
});

test.each(['ctrl-c', 'hang-up', 'sigterm'])(
  "after a %s, the clean-up's write is made once",
  async (how) => {
    const lines = [
      'write 0=1',
      'echo running',
      'sleep 5min',
      'write 0=2',
      'cleanup:',
      'write 0=0x40',
    ];
    await guest.run(({ fs }, text) => fs.writeFileSync('/tmp/script', text), lines.join('\n'));
    const trace = await guest.traceGpio(
      ({ sh, assert }, line) => assert.equal(sh(line), '130'),
      `on-terminal ${how} pioctl run /tmp/script -t dev:gpio --via ${via}`,
    );
    expect(trace).toEqual(['write32 0x0 0x1', 'write32 0x0 0x40']);
  },
);
