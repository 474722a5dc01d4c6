// Real interrupts, from pins that QEMU drives.
const { pageCases } = require('./cases/page');
const { useGuest } = require('./rig/guest');

const guest = useGuest(`insmod /modules/pioctl.ko
  insmod /modules/uio_pdrv_genirq.ko of_id=generic-uio`);

const GPIO = 0x1e780000;
const [ENABLE, TYPE0, TYPE1, BOTH_EDGES, STATUS] = [0x08, 0x0c, 0x10, 0x14, 0x18];

const interruptCount = async () => {
  const [, first, second] = (await guest.sh("grep ' gpio$' /proc/interrupts")).trim().split(/\s+/);
  return Number(first) + Number(second);
};

/** Opens the readers, with the given trigger for every pin. */
const listen = (masks, trigger) =>
  guest.run(
    ({ pioctl, state }, masks, trigger) => {
      state.bank = pioctl.openBank('dev:gpio');
      for (const [offset, value] of trigger) state.bank.write32(offset, value);
      state.streams = masks.map((mask) => state.bank.events({ mask }));
      state.take = async (index) => (await state.streams[index].next()).value;
    },
    masks,
    [[TYPE0, 0], [TYPE1, 0], [BOTH_EDGES, 0], ...trigger, [STATUS, ~0]],
  );

afterEach(() => guest.run(({ state }) => state.bank?.close()));

test('an input arrives as an event, through the interrupt, and the loop idles until then', async () => {
  await listen([1 << 31], [[BOTH_EDGES, ~0]]);
  await guest.run(({ state }) => void (state.waiting = state.take(0)));
  const before = await interruptCount();
  const idle = await guest.traceGpio(({ sleep }) => sleep(300));
  expect(idle).toEqual([]);

  await guest.drive('D7', true);
  expect(await guest.run(({ state }) => state.waiting)).toMatchObject({
    status: 2 ** 31,
    sequence: 1,
    dropped: 0,
  });
  expect(await interruptCount()).toBe(before + 1);
});

test('1,000 edges are delivered in order, or counted as dropped', async () => {
  await listen([1, 1], [[BOTH_EDGES, 1]]);
  await guest.run(({ state }) => {
    state.drain = async (index) => {
      const events = [];
      while (events.at(-1)?.sequence !== 1000) events.push(await state.take(index));
      return events;
    };
    state.keptUp = state.drain(0);
  });

  for (let edge = 1; edge <= 1000; edge++) {
    await guest.drive('A0', edge % 2 === 1);
    // The block has one pending bit for each pin, so wait for the handler to clear it.
    const command = { 'command-line': `xp /1wx ${GPIO + STATUS}` };
    while (!(await guest.qemu.qmp('human-monitor-command', command)).includes('0x00000000'));
  }

  const [fast, slow] = await guest.run(async ({ state }) => [
    await state.keptUp,
    await state.drain(1),
  ]);
  for (const events of [fast, slow]) {
    expect(events.length + events.reduce((sum, { dropped }) => sum + dropped, 0)).toBe(1000);
    expect(
      events.filter((event, i) => i && event.timestampNs <= events[i - 1].timestampNs),
    ).toEqual([]);
  }
  expect([slow.length, slow[0].dropped]).toEqual([256, 744]);
  expect(fast.length).toBeGreaterThan(256);
});

test('an interrupt that nobody listens to stays off', async () => {
  await listen(
    [],
    [
      [TYPE0, 2],
      [TYPE1, 2],
      [ENABLE, 2],
    ],
  );
  const before = await interruptCount();
  await guest.drive('A1', true);
  // Linux masks a disabled line when it first fires.
  expect(await interruptCount()).toBeLessThanOrEqual(before + 1);
  await guest.drive('A1', false);
  await guest.run(({ state }) => state.bank.writeBlock(8, [0, 0, 0, 0, ~0]));
});

test('one that the handler cannot clear is masked, and the reader is told', async () => {
  await listen(
    [4],
    [
      [BOTH_EDGES, 8],
      [ENABLE, 0],
    ],
  );
  // A source enabled behind the driver's back is never acknowledged, so the line stays high.
  await guest.run(({ state }) => state.bank.write32(8, 4 | 8));
  const before = await interruptCount();
  await guest.drive('A3', true);
  expect(await guest.run(({ state }) => state.take(0))).toMatchObject({ status: 0, stalled: true });
  expect((await interruptCount()) - before).toBe(4096);
  await guest.run(({ state }) => state.bank.write32(0x18, 8));
});

test('a uio: target delivers events', async () => {
  await guest.run(({ pioctl, state }) => {
    state.bank = pioctl.openBank('uio:low-voltage');
    state.bank.writeBlock(8, [1, 0, 0, 1]);
    state.stream = state.bank.events();
  });
  for (const sequence of [1, 2, 3]) {
    await guest.run(({ state }) => void (state.waiting = state.stream.next()));
    await guest.drive('18A0', sequence % 2 === 1, 'gpio_1_8v');
    expect((await guest.run(({ state }) => state.waiting)).value).toMatchObject({
      sequence,
      dropped: 0,
    });
    await guest.run(({ state }) => state.bank.write32(0x18, 1));
  }
  await guest.run(({ pioctl, assert }) =>
    assert.throws(() => pioctl.openBank('uio:fabric').events(), /has no interrupt/),
  );
});

describe('the live view', () => pageCases(guest));

test.each([
  ['dev:gpio', 'pioctl', '1e780000.port-a'],
  ['uio:low-voltage', 'uio_pdrv_genirq', '1e780800.low-voltage'],
])('a reader of %s is woken when the device goes away', (target, driver, device) =>
  guest.run(
    async ({ pioctl, state, sh, sleep, assert }, target, unbind) => {
      state.bank = pioctl.openBank(target);
      const waiting = state.bank.events({ mask: 1 }).next();
      await sleep(100);
      sh(unbind);
      await assert.rejects(waiting, { code: 'GONE', message: /removed or unbound/ });
    },
    target,
    `echo ${device} >/sys/bus/platform/drivers/${driver}/unbind`,
  ),
);
