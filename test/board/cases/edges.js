// Edges that come faster than they are served, on the driver's model of the PIO.
const { stopAt } = require('../../rigs/debugger');
const { DRIVER, PINS } = require('./helpers');

const [DATA, DIRECTION, EDGECAPTURE] = [0, 4, 12];

/** Turning a line round with 1 in its latch makes a pulse, within one hold of the lock. */
const PULSE = [1, 0].map((value) => ({ op: 'write', offset: DIRECTION, value }));
const SERVED = { op: 'poll', offset: EDGECAPTURE, mask: 1, value: 0, timeoutMs: 4000 };

function edgeCases(guest) {
  const watch = (edge) =>
    guest.run(
      ({ pioctl, state }, edge, data) => {
        state.bank = pioctl.openBank('dev:both');
        state.bank.write32(data, 1);
        state.lines = pioctl.requestLines('both:0', { edge });
        state.events = state.lines.events();
      },
      edge,
      DATA,
    );
  const batch = (operations) =>
    guest.run(({ state }, operations) => void state.bank.batch(operations), operations);
  const take = (count) => guest.run(({ state }, count) => state.take(state.events, count), count);
  const slowPulses = (count) =>
    `for i in ${'x '.repeat(count)}; do echo 1 >${PINS}/both/inputs; echo 0 >${PINS}/both/inputs; done`;

  afterEach(() =>
    guest.run(({ state }) => {
      state.lines?.close();
      state.bank?.close();
      state.lines = state.bank = undefined;
    }),
  );

  test.each(['rising', 'falling'])(
    'a both-edge PIO gives one %s edge a pulse, short or long',
    async (edge) => {
      await watch(edge);
      for (const pulses of [
        async () => {
          for (let i = 0; i < 10; i++) await batch([...PULSE, SERVED]);
        },
        () => guest.sh(slowPulses(10)),
      ]) {
        await pulses();
        expect(await take(10)).toMatchObject(Array(10).fill({ edge, dropped: 0 }));
      }
    },
  );

  test('a PIO that catches one edge says that debounce needs both', () =>
    guest.run(({ pioctl, assert }) =>
      assert.throws(
        () => pioctl.requestLines('wiping:0', { edge: 'rising', debounceUs: 1000 }),
        /debounce needs interrupts on both edges/,
      ),
    ));

  test("edges wait their turn while the consumer's thread cannot run", async () => {
    await watch('rising');
    // The thread chooses its CPU when it first runs.
    await guest.sh(slowPulses(1));
    await take(1);
    const line = (await guest.sh("grep ' pioctl  *0 ' /proc/interrupts")).split(':')[0].trim();
    const [thread] = /\d+/.exec(await guest.sh(`grep -l ^irq/${line}- /proc/[0-9]*/comm`));
    await guest.sh(`urgent ${thread} sh -c '${slowPulses(12)}'`);
    expect(await take(12)).toMatchObject(Array(12).fill({ edge: 'rising', dropped: 0 }));
  });

  test('without bit-clearing, an edge that the acknowledge wipes out is still delivered', async () => {
    // The other pins only make the model's inputs easy to find in its memory.
    const idle = 0x5a5a5a00;
    await guest.sh(`echo ${idle} >${PINS}/wiping/inputs`);
    await guest.run(({ pioctl, state }) => {
      state.bank = pioctl.openBank('dev:wiping');
      state.events = state.bank.events({ mask: 3 });
    });
    const word = (value) => Buffer.from(Uint32Array.of(value).buffer);
    await stopAt(
      guest,
      'pioctl_sim_store',
      () => guest.sh(`echo ${idle | 1} >${PINS}/wiping/inputs`),
      async (gdb) => {
        const model = await gdb.firstArgument();
        const offset = (await gdb.read(model, 64)).indexOf(word(idle | 1));
        await gdb.write(model + offset, word(idle | 3));
      },
    );
    expect(await take(1)).toMatchObject([{ status: 3 }]);
  });

  test('no interrupt is served within a batch, except at its waits', async () => {
    await guest.run(({ pioctl, state }, data) => {
      state.bank = pioctl.openBank('dev:both');
      state.bank.write32(data, 1);
      state.events = state.bank.events({ mask: 1 });
    }, DATA);
    await batch([...Array(127).fill(PULSE).flat(), SERVED]);
    expect(await take(1)).toHaveLength(1);
    await batch([...PULSE, SERVED, ...PULSE, SERVED]);
    expect(await take(2)).toHaveLength(2);
  });

  test('an unbind ends a request for edges with GONE, and leaves a clean log', async () => {
    await watch('both');
    const waiting = await guest.run(async ({ state, sh, sleep }, driver) => {
      const ended = state.take(state.events, 1).catch(({ code }) => code);
      await sleep(100);
      sh(`echo pioctl-memory.1 >${driver}/unbind`);
      const result = await ended;
      state.lines.close();
      sh(`echo pioctl-memory.1 >${driver}/bind`);
      return result;
    }, DRIVER);
    await guest.expectQuietKernel();
    expect(waiting).toBe('GONE');
  });
}

module.exports = { edgeCases };
