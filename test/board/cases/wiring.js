// Each way to wire an interrupt, with QEMU's GPIO blocks as the cores.
const { stopAt } = require('../../rigs/debugger');
const { bindAlone, DRIVER, interruptCount } = require('./helpers');

const [ENABLE, BOTH_EDGES, STATUS] = [0x08, 0x14, 0x18];

function wiringCases(guest) {
  const high = new Set();
  const toggle = (pin) => {
    if (!high.delete(pin)) high.add(pin);
    return guest.drive(pin, high.has(pin), pin.startsWith('18') ? 'gpio_1_8v' : 'gpio');
  };
  const write = (offset, value) =>
    guest.run(({ state }, ...args) => state.bank.write32(...args), offset, value);
  const take = (...args) =>
    guest.run(({ state }, ...args) => state.take(state.events, ...args), ...args);

  async function listen(name, mask) {
    await bindAlone(guest, name);
    await guest.run(
      ({ pioctl, state }, name) => void (state.bank = pioctl.openBank(`dev:${name}`)),
      name,
    );
    await write(BOTH_EDGES, 0xff);
    await write(ENABLE, mask);
    await guest.run(({ state }, mask) => void (state.events = state.bank.events({ mask })), mask);
  }

  afterEach(() =>
    guest.run(({ state }, status) => {
      state.bank?.write32(status, ~0);
      state.bank?.close();
      state.bank = undefined;
    }, STATUS),
  );

  test('on an edge-triggered line, a cause between the read and the acknowledge is served', async () => {
    await listen('edge', 3);
    await stopAt(
      guest,
      'pioctl_store',
      () => toggle('18A0'),
      () => toggle('18A1'),
    );
    expect((await take(2)).map(({ status }) => status)).toEqual([1, 2]);
    await toggle('18A0');
    expect(await take(1)).toMatchObject([{ status: 1, sequence: 3, dropped: 0 }]);
  });

  test('an edge-triggered line that stays high is reported, and works once it has fallen', async () => {
    await listen('edge', 1);
    // The driver does not acknowledge a source that was enabled behind its back.
    await write(ENABLE, 1 | 4);
    await toggle('18A2');
    expect(await take(1, 0)).toMatchObject([{ status: 0, stalled: true }]);

    // This makes no edge: the output is high already.
    await toggle('18A0');
    await write(STATUS, 4);
    expect(await take(1)).toMatchObject([{ status: 1, stalled: false }]);
  });

  test('a level with no status register is one event, and is off until the reader is back', async () => {
    await listen('bare-level', 1);
    const before = await interruptCount(guest, 'bare-level');
    for (const sequence of [1, 2]) {
      await toggle('A0');
      await guest.run(({ sleep }) => sleep(300));
      expect(await take(1, 0)).toMatchObject([{ status: 0, sequence, dropped: 0, stalled: false }]);
      await write(STATUS, 1);
      expect(await take(0)).toEqual([]);
      expect(await interruptCount(guest, 'bare-level')).toBe(before + sequence);
    }
  });

  test('edges with no status register are queued while the reader is away', async () => {
    await listen('bare-edge', 1);
    const before = await interruptCount(guest, 'bare-edge');
    for (const count of [1, 2, 3]) {
      await toggle('18A0');
      while ((await interruptCount(guest, 'bare-edge')) < before + count);
      await write(STATUS, 1);
    }
    expect((await take(3)).map(({ sequence }) => sequence)).toEqual([1, 2, 3]);
  });

  test('interrupts-extended does as interrupts does', async () => {
    await listen('extended', 2);
    await toggle('A1');
    expect(await take(1)).toMatchObject([{ status: 2 }]);
    const banks = JSON.parse((await guest.cli('list --json')).out);
    expect(banks.find(({ name }) => name === 'extended-pio').pio.irq).toBe('edge');
  });

  test("another driver's interrupt is refused, and that driver is left alone", async () => {
    await expect(guest.sh(`echo 10007010.taken >${DRIVER}/bind`)).rejects.toThrow(/busy/);
    const [, number] = /taken: .*another driver has its interrupt; see number (\d+)/.exec(
      await guest.sh('dmesg'),
    );
    expect(await guest.sh(`grep '^ *${number}:' /proc/interrupts`)).toMatch(/ttyS4$/);
    await guest.expectQuietKernel();
  });
}

module.exports = { wiringCases };
