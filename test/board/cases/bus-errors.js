// Every path to the bus, at addresses that nothing answers. A bus error turns lockdep off, so these
// come last in a guest.
const { kernelComplaints } = require('../../rigs/qemu');
const { bindAlone, interruptCount, ONCE_ASLEEP, unbind } = require('./helpers');

const via = 'exec:pioctl-agent';

const ARM = {
  base: 0x60000000,
  good: 'dev:sram',
  widths: [8, 16, 32],
  parent: '&{/ahb/apb} { #address-cells = <1>; #size-cells = <1>;',
  high: '',
  /** Sets up the source of dead-irq's interrupt, and gives what raises it. */
  async prepareInterrupt(guest) {
    await bindAlone(guest, 'bare-level');
    await guest.cli('write -t dev:bare-level 0x14=0x80 0x8=0x80');
    return () => guest.drive('A7', true);
  },
};

const ARM64 = {
  base: 0xc000000,
  good: 'dev:high',
  widths: [8, 16, 32, 64],
  parent: '&{/} { #address-cells = <2>; #size-cells = <2>;',
  high: '0',
  // The PL031 interrupts when its match register is given the time that it has been set to.
  prepareInterrupt: (guest) => () => guest.cli('write -t dev:clock 0x10=1 8=5 4=6'),
};

function busErrorCases(guest, { machine, hasOverlays = true }) {
  const board = machine === 'arm64' ? ARM64 : ARM;
  const hex = (offset) => (board.base + offset).toString(16);
  const told = (access, offset, bank = 0) =>
    new RegExp(
      `bus error: nothing answered the ${access} at offset 0x${offset} \\(address 0x${hex(bank + offset)}\\)`,
    );

  /** What `call(context, ...args)` fails with. */
  const failure = (call, ...args) =>
    guest.run(
      async (context, source, args) => {
        try {
          return { value: await (0, eval)(source)(context, ...args) };
        } catch ({ code, errnoName, message, index, results }) {
          return { code, errnoName, message, index, results };
        }
      },
      String(call),
      args,
    );
  const eio = (message) => ({
    code: 'IO_ERROR',
    errnoName: 'EIO',
    message: expect.stringMatching(message),
  });

  async function open(name, options) {
    await bindAlone(guest, name);
    await guest.run(
      ({ pioctl, state }, name, options) =>
        void (state.bank = pioctl.openBank(`dev:${name}`, options)),
      name,
      options,
    );
  }

  /** The kernel has logged that many bus errors and nothing worse, and another bank works. */
  async function expectSurvival(count) {
    await guest.run(({ state }) => state.bank?.close());
    expect((await guest.cli(`write -t ${board.good} 0=${count}`)).status).toBe(0);
    expect(Number((await guest.cli(`read -t ${board.good} 0`)).out)).toBe(count);
    // An unbind waits for the driver's own message.
    await unbind(guest, ['dead', 'dead-pio', 'dead-keys', 'dead-irq']);
    const log = await guest.sh('dmesg -c');
    expect(log.match(/Internal error/g) ?? []).toHaveLength(count);
    expect(log.match(/bus error on a .* gives EIO/g) ?? []).toHaveLength(count);
    expect(kernelComplaints(log).filter((line) => !line.includes('8<--- cut here'))).toEqual([]);
  }

  beforeAll(async () => {
    await guest.expectQuietKernel();
    guest.hasLockdep = false;
  });

  test('the bank gives EIO from then on, and says which access it was', async () => {
    await open('dead');
    const expected = eio(told('32-bit read', 4));
    for (const call of [
      ({ state }) => state.bank.read32(4),
      ({ state }) => state.bank.read32(8),
      ({ state }) => state.bank.write8(0, 1),
      ({ state }) => state.bank.modify32(0, 1, 1),
      ({ state }) => state.bank.readBlock(0, 4),
      ({ pioctl }) => pioctl.openBank('dev:dead', { mmap: true }),
    ])
      expect(await failure(call)).toMatchObject(expected);

    for (const line of ['read -t dev:dead 0', `read --via ${via} -t dev:dead 0`])
      expect(await guest.cli(line)).toMatchObject({ status: 1, err: expected.message });
    expect(await guest.sh('pioctl-agent read dev:dead 0 2>&1; echo $?')).toMatch(
      /bus error.*32-bit read at offset 0x4.*\n1$/,
    );
    for (const line of ['list', `list --via ${via}`])
      expect(await guest.cli(line)).toMatchObject({
        status: 0,
        out: expect.stringMatching(/^dev:dead /m),
        err: expect.stringMatching(/dev:dead: bus error.*32-bit read at offset 0x4/),
      });
    const listed = JSON.parse((await guest.cli('list --json')).out);
    expect(listed.filter(({ fault }) => fault).map(({ target }) => target)).toEqual(['dev:dead']);
    expect((await guest.cli('doctor')).out).toMatch(/^problem +dead +bus error.*\n +cure: check/m);
    await expectSurvival(1);
  });

  test('so does a read or a write of each width', async () => {
    for (const width of board.widths) {
      await open('dead');
      expect(await failure(({ state }, width) => state.bank.read(8, width), width)).toMatchObject(
        eio(told(`${width}-bit read`, 8)),
      );
      await open('dead');
      expect(
        await failure(({ state }, width) => state.bank.write(8, 1, width), width),
      ).toMatchObject(eio(told(`${width}-bit write`, 8)));
    }
    await expectSurvival(2 * board.widths.length);
  });

  test('a batch stops at that operation, and a modify writes nothing', async () => {
    await open('dead');
    const operations = [
      { op: 'delay', durationMs: 1 },
      { op: 'modify', offset: 4, mask: 1, value: 1 },
      { op: 'write', offset: 8, value: 1 },
    ];
    expect(await failure(({ state }, list) => state.bank.batch(list), operations)).toMatchObject({
      ...eio(told('32-bit read', 4)),
      index: 1,
    });
    await expectSurvival(1);
  });

  test('read() and write() fail, and a batch that is asleep is woken', async () => {
    await open('dead');
    await expect(guest.sh('printf AAAA >/dev/pioctl/dead')).rejects.toThrow();
    await open('dead');
    const sleeper = ({ state, load }, wait) => {
      load('node:child_process').exec(`${wait}; head -c 4 /dev/pioctl/dead`);
      return state.bank.batch([{ op: 'delay', durationMs: 10_000 }]);
    };
    expect(await failure(sleeper, ONCE_ASLEEP)).toMatchObject(eio(told('32-bit read', 0)));
    await expect(guest.sh('dd bs=4 count=1 </dev/pioctl/dead')).rejects.toThrow(/output error/);
    await expectSurvival(2);
  });

  test("a PIO's latch, events and GPIO chip fail too", async () => {
    await open('dead-pio');
    expect(await failure(({ pioctl }) => pioctl.openPio('dev:dead-pio').toggle(1))).toMatchObject(
      eio(told('32-bit write', 0, 0x1000)),
    );
    await open('dead-pio');
    expect(await failure(({ state }) => state.bank.events())).toMatchObject(eio(/bus error/));

    for (const line of ['get dead-pio:0', 'set dead-pio:0=1', 'watch dead-keys:0 --edge rising']) {
      await open(/dead-\w+/.exec(line)[0]);
      expect(await guest.cli(`gpio ${line}`)).toMatchObject({
        status: 1,
        err: expect.stringMatching(/bus error/),
      });
    }
    await expectSurvival(5);
  });

  test('in the interrupt handler, it switches the line off and ends the reader', async () => {
    const raise = await board.prepareInterrupt(guest);
    await open('dead-irq');
    await guest.run(({ state }) => void (state.events = state.bank.events()));
    const before = await interruptCount(guest, 'dead-irq');
    await raise();
    expect(await failure(({ state }) => state.take(state.events, 1))).toMatchObject(
      eio(told('32-bit read', 4, 0x2000)),
    );
    expect(await interruptCount(guest, 'dead-irq')).toBe(before + 1);
    await expectSurvival(1);
  });

  test('through a mapping, it ends that process with SIGBUS and leaves the bank in use', async () => {
    await open('dead');
    expect(await guest.sh('touch-mapping /dev/pioctl/dead; kill -l $?')).toBe('BUS');
    // The kernel's own report of it is not a complaint about the driver.
    await guest.sh('dmesg -c');
    expect(await failure(({ state }) => state.bank.read32(8))).toMatchObject(
      eio(told('32-bit read', 8)),
    );
    await expectSurvival(1);
  });

  test.each(['', ` --via ${via}`])(
    'in mem:%s, it fails that step, and the clean-up runs',
    async (link) => {
      const script = `read 4\ncleanup:\ntarget ${board.good}\nwrite 0=${link.length + 1}`;
      await guest.run(({ fs }, text) => fs.writeFileSync('/tmp/dead.pioctl', text), script);
      expect(await guest.cli(`run -t mem:0x${hex(0)}+16 /tmp/dead.pioctl${link}`)).toMatchObject({
        status: 1,
        err: expect.stringMatching(/:1: read .*bus error at 0x4;.*\n.*2 passed, 1 failed/),
      });
      expect(Number((await guest.cli(`read -t ${board.good} 0`)).out)).toBe(link.length + 1);
      expect(await guest.cli(`fill -t mem:0x${hex(0)}+16 8 8 1${link}`)).toMatchObject({
        status: 1,
        err: expect.stringMatching(/bus error at 0x8;/),
      });
      await guest.sh('dmesg -c');
    },
  );

  test("in mem:, the agent's own command says so", async () => {
    const said = await guest.sh(`pioctl-agent read mem:0x${hex(0)}+16 0 2>&1; echo $?`);
    expect(said).toMatch(/bus error\n1$/);
    await guest.sh('dmesg -c');
  });

  if (!hasOverlays) return;

  async function apply(node, offset, rest) {
    const { parent, high } = board;
    const source = `/dts-v1/; /plugin/; ${parent} ${node}@${hex(offset)} {
      reg = <${high} 0x${hex(offset)} ${high} 0x10>; ${rest} }; };`;
    await guest.run(({ fs }, text) => fs.writeFileSync('/tmp/fpga.dtso', text), source);
    return guest.cli('overlay apply /tmp/fpga.dtso --timeout 500ms');
  }

  test('the overlay comes off, with a file still open, and goes on again', async () => {
    for (const offset of [4, 8]) {
      expect(await apply('fabric', 0x3000, 'compatible = "pioctl,register-bank";')).toMatchObject({
        status: 0,
      });
      const first = ({ pioctl, state }, at) =>
        (state.bank = pioctl.openBank('dev:fabric')).read32(at);
      expect(await failure(first, offset)).toMatchObject(eio(told('32-bit read', offset, 0x3000)));
      expect(await guest.cli('overlay remove fpga')).toMatchObject({ status: 0 });
      expect(await failure(({ state }) => state.bank.read32(0))).toMatchObject({ code: 'GONE' });
    }
    await expectSurvival(2);
  });

  test('while binding, as a GPIO hog can cause, it fails the probe', async () => {
    const hog = `compatible = "pioctl,avalon-pio"; gpio-controller; #gpio-cells = <2>;
      reset-hog { gpio-hog; gpios = <0 0>; output-high; };`;
    expect((await apply('hogged', 0x4000, hog)).status).toBe(1);
    expect(await guest.sh('ls /dev/pioctl')).not.toMatch(/hogged/);
    await expectSurvival(1);
  });
}

module.exports = { busErrorCases };
