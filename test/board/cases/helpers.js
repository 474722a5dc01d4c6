// What the cases in this folder share. They run on each kernel, with mistakes.dtb.
const DRIVER = '/sys/bus/platform/drivers/pioctl';
const PINS = '/sys/kernel/debug/pioctl';

/** The simulated PIOs that the cases need, for insmod. */
const BANKS = [
  'scratch:4096',
  'both:16:pio=bidirectional:width=8:edge=both:bit-clearing:irq=edge',
  'wiping:16:pio=input:edge=rising:irq=edge',
].join();

/** Begins a shell's command, which then waits until its parent is asleep in a batch. */
const ONCE_ASLEEP = 'until read place </proc/$PPID/wchan; [ "$place" = bus_sleep ]; do :; done';

const RIVALS = ['port-a', 'edge', 'bare-edge', 'bare-level', 'extended', 'dead-irq'];

// These use no shell, because starting one takes a guest half a second.

/** Unbinds those of the nodes that are bound. */
const unbind = (guest, names) =>
  guest.run(
    ({ fs }, driver, names) => {
      for (const device of fs.readdirSync(driver))
        if (names.includes(device.split('.')[1])) fs.writeFileSync(`${driver}/unbind`, device);
    },
    DRIVER,
    names,
  );

/** Binds a node afresh, once those that may have its range or its interrupt are unbound. */
async function bindAlone(guest, name) {
  await unbind(guest, [...RIVALS, name]);
  await guest.run(
    ({ fs }, driver, name) => {
      const devices = fs.readdirSync('/sys/bus/platform/devices');
      fs.writeFileSync(
        `${driver}/bind`,
        devices.find((device) => device.endsWith(`.${name}`)),
      );
    },
    DRIVER,
    name,
  );
}

/** How often a bank's line has fired. */
async function interruptCount(guest, name) {
  const table = await guest.run(({ fs }) => fs.readFileSync('/proc/interrupts', 'utf8'));
  const [, first, second] = new RegExp(`: +(\\d+) +(\\d+) .* ${name}$`, 'm').exec(table);
  return Number(first) + Number(second);
}

/**
 * Gives the guest `state.take(stream, count)`: that many events, or as many as come in time, and any
 * more that follow at once.
 */
const defineTake = (guest) =>
  guest.run(({ state }) => {
    const waiting = new Map();
    state.take = async (stream, count, quietMs = 300) => {
      for (const events = []; ;) {
        if (!waiting.has(stream)) waiting.set(stream, stream.next());
        let timer;
        const limit = events.length < count ? 20_000 : quietMs;
        const late = new Promise((resolve) => (timer = setTimeout(resolve, limit)));
        const next = await Promise.race([waiting.get(stream), late]).finally(() =>
          clearTimeout(timer),
        );
        if (!next) return events;
        waiting.delete(stream);
        if (events.push(next.value) > count || (events.length === count && !quietMs)) return events;
      }
    };
  });

module.exports = {
  BANKS,
  bindAlone,
  defineTake,
  DRIVER,
  interruptCount,
  ONCE_ASLEEP,
  PINS,
  unbind,
};
