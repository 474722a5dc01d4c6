const { configurations, table } = require('../bank/pio-contract');
const { useGuest } = require('./rig/guest');

function axiParameter({ second, irq, ...first }, index) {
  const channel = ({ width, mode, resetValue }, n, suffix) => [
    `gpio${n}-width=${width}:dout-default${suffix}=${resetValue}`,
    ...(mode === 'bidirectional' ? [] : [`all-${mode}s${suffix}=1`]),
  ];
  const more = second ? ['is-dual=1', ...channel(second, 2, '-2')] : [];
  return [`pio${index}:512:interrupt-present=${+!!irq}`, ...channel(first, '', ''), ...more].join(
    ':',
  );
}

function parameter(configuration, index) {
  const { core, mode, width, resetValue, setClear, edge, bitClearing, irq } = configuration;
  if (core) return axiParameter(configuration, index);
  const options = [
    setClear && 'set-clear',
    edge && `edge=${edge}`,
    bitClearing && 'bit-clearing',
    irq && `irq=${irq}`,
  ];
  return [
    `pio${index}:32:pio=${mode}:width=${width}:reset=${resetValue}`,
    ...options.filter(Boolean),
  ].join(':');
}

const guest = useGuest(`insmod /modules/pioctl.ko banks=${configurations.map(parameter).join()}`);

const DRIVER = '/sys/bus/platform/drivers/pioctl';
const reset = (index) =>
  guest.sh(`cd ${DRIVER}; echo pioctl-memory.${index} >unbind; echo pioctl-memory.${index} >bind`);

test.each(table)('%s', async (_, index, name) => {
  await reset(index);
  await guest.run(
    ({ load, pioctl, fs }, index, name, n) => {
      const pins = `/sys/kernel/debug/pioctl/pio${index}`;
      return load('bank/pio-contract').runCase(index, name, {
        open: (options) => pioctl.openPio(`dev:pio${index}`, options),
        drive: (inputs) => fs.writeFileSync(`${pins}/inputs${n}`, String(inputs)),
        outputs: () => Number(fs.readFileSync(`${pins}/outputs${n}`, 'utf8')),
      });
    },
    index,
    name,
    configurations[index].channel ?? '',
  );
});

describe.each(
  ['bidirectional', 'inout'].flatMap((mode) => [false, true].map((setClear) => [mode, setClear])),
)("libgpiod's tools on a %s port (set/clear: %s)", (mode, setClear) => {
  const index = configurations.findIndex(
    (c) => c.mode === mode && c.setClear === setClear && c.edge === 'both',
  );
  const [chip, pins] = [`pio${index}`, `/sys/kernel/debug/pioctl/pio${index}`];
  beforeEach(() => reset(index));

  test('gpioset shares the latch with whole-port access, and gpioget sees the pins', async () => {
    await guest.sh(`echo 0x5a >${pins}/inputs`);
    await guest.cli(`write -t dev:${chip} 0=0xC0`);
    await guest.sh(`gpioset ${chip} 0=1 1=1 7=0`);
    await guest.run(({ pioctl }, name) => {
      const pio = pioctl.openPio(`dev:${name}`);
      pio.toggle(0x10);
      pio.close();
    }, chip);
    expect(await guest.sh(`cat ${pins}/outputs`)).toBe('0x00000053');
    expect(await guest.sh(`gpioget ${chip} 2 3 4 5`)).toBe('0 1 1 0');
    expect((await guest.cli(`gpio get ${chip}:2 ${chip}:3 ${chip}:0 ${chip}:7`)).out).toBe(
      '0\n1\n1\n0\n',
    );
  });

  test('gpiomon and our events see the same edges', async () => {
    const result = await guest.run(
      async ({ pioctl, load, fs, sleep }, chip, pins) => {
        const { promisify } = load('node:util');
        const run = promisify(load('node:child_process').exec);
        const pio = pioctl.openPio(`dev:${chip}`);
        const monitors = [
          run(`gpiomon -b -n 2 -F %o:%e ${chip} 2`),
          run(`gpiomon -f -n 1 -F %o:%e ${chip} 3`),
        ];
        let printed = '';
        monitors[0].child.stdout.on('data', (text) => (printed += text));
        while (pio.bank.read32(8) !== 0x0c) await sleep(50);

        const events = pio.events();
        const statuses = [];
        for (const inputs of [0x0c, 0x08, 0x00]) {
          fs.writeFileSync(`${pins}/inputs`, String(inputs));
          statuses.push((await events.next()).value.status);
          // gpiolib reads the level later, to tell which edge it was.
          while (printed.split('\n').length <= Math.min(statuses.length, 2)) await sleep(10);
        }
        pio.close();
        return [statuses, (await Promise.all(monitors)).map(({ stdout }) => stdout)];
      },
      chip,
      pins,
    );
    expect(result).toEqual([
      [0x0c, 0x04, 0x08],
      ['2:1\n2:0\n', '3:0\n'],
    ]);
  });
});

test('lines have their names from the tree, and set_multiple is one write', async () => {
  expect(await guest.sh('gpiofind LED1')).toMatch(/^gpiochip\d+ 1$/);
  await guest.cli('write -t dev:plain 0=0xF0');
  expect((await guest.cli('gpio set LED0=1 led1=1 plain:7=0')).status).toBe(0);
  expect(await guest.sh('devmem 0x10002000')).toBe('0x00000073');
  expect((await guest.cli('gpio get --input LED0')).err).toMatch(/cannot give that direction/);
});

test('a line that is being watched reports the unbind', async () => {
  const index = configurations.findIndex(({ mode, edge }) => mode === 'input' && edge === 'both');
  await guest.run(
    async ({ pioctl, sh, assert }, chip, unbind) => {
      const lines = pioctl.requestLines(`${chip}:0`, { edge: 'both' });
      const waiting = lines.events().next();
      sh(unbind);
      await assert.rejects(waiting, { code: 'GONE' });
      lines.close();
    },
    `pio${index}`,
    `echo pioctl-memory.${index} >${DRIVER}/unbind`,
  );
});

test('the driver refuses bad PIO and event calls', () =>
  guest.run(({ pioctl: { openDevice }, internal, errnoOf, assert }) => {
    const abi = internal('bank/abi');
    const [pio, sram] = ['pio6', 'sram'].map((name) => openDevice(`/dev/pioctl/${name}`));
    const reader = openDevice('/dev/pioctl/pio6', { access: 'read' });
    for (const [call, errno] of [
      [() => pio.call(abi.PIO_UPDATE, { flip: 0x100 }), 'EOVERFLOW'],
      [() => pio.call(abi.PIO_UPDATE, { reserved: 1 }), 'EINVAL'],
      [() => reader.call(abi.PIO_UPDATE, { flip: 1 }), 'EBADF'],
      [() => reader.call(abi.SUBSCRIBE, { mask: 1 }), 'EBADF'],
      [() => sram.call(abi.PIO_INFO), 'ENOTSUP'],
      [() => sram.call(abi.SUBSCRIBE, { mask: 1 }), 'ENOTSUP'],
      [() => pio.call(abi.EVENTS), 'EINVAL'],
      [() => pio.call(abi.SUBSCRIBE, { mask: 1, flags: 1 }), 'EINVAL'],
      [() => pio.call(abi.SUBSCRIBE, { mask: 1 }), 'no error'],
      [() => pio.call(abi.SUBSCRIBE, { mask: 1 }), 'EBUSY'],
    ]) {
      assert.equal(errnoOf(call), errno, String(call));
    }
  }));

describe('an AXI GPIO as a GPIO chip', () => {
  test('numbers the lines of its second channel after the first, with their edges', async () => {
    const index = configurations.findIndex(({ second }) => second?.mode === 'bidirectional');
    await reset(index);
    const seen = await guest.run(async ({ pioctl, fs }, chip) => {
      const pins = (name) => `/sys/kernel/debug/pioctl/${chip}/${name}`;
      const output = pioctl.requestLines(`${chip}:9`, { values: [1] });
      const lines = pioctl.requestLines([`${chip}:1`, `${chip}:12`], { edge: 'rising' });
      const stream = lines.events();
      const seen = [Number(fs.readFileSync(pins('outputs2'), 'utf8'))];
      for (const [name, value] of [
        ['inputs2', 0x10],
        ['inputs2', 0],
        ['inputs', 0x03],
      ]) {
        fs.writeFileSync(pins(name), String(value));
        if (value) seen.push((await stream.next()).value.line);
      }
      seen.push(lines.get());
      for (const request of [output, lines]) request.close();
      return seen;
    }, `pio${index}`);
    const line = (offset) => expect.stringMatching(`^gpiochip\\d+:${offset}$`);
    expect(seen).toEqual([0x83, line(12), line(1), [1, 0]]);
  });

  // The node is on the GPIO block's spare registers, which are RAM to a bus trace.
  test("makes the writes that the kernel's gpio-xilinx makes", async () => {
    const device = '1e7800e8.gpio';
    const play = async () => {
      const chip = await guest.sh(`basename /sys/bus/platform/devices/${device}/gpiochip*`);
      const line = `gpioset ${chip} 1=1; gpioset ${chip} 9=1 3=0; gpioget ${chip} 1 8; gpioset ${chip} 9=0`;
      const trace = await guest.traceGpio(({ sh }, line) => sh(line), line);
      return trace.filter((access) => !/^read32 0x(ec|f4)/.test(access));
    };
    await guest.sh('insmod /modules/gpio-xilinx.ko');
    const start = await guest.sh('for at in e8 ec f0 f4; do devmem 0x1e7800$at; done');
    const theirs = await play();

    await guest.sh(`cd /sys/bus/platform; echo pioctl >devices/${device}/driver_override
      echo ${device} >devices/${device}/driver/unbind; echo ${device} >drivers_probe`);
    await guest.cli(
      `write -t dev:pio-1e7800e8 ${start
        .split('\n')
        .map((value, i) => `${4 * i}=${value}`)
        .join(' ')}`,
    );
    expect(theirs.length).toBeGreaterThan(10);
    expect(await play()).toEqual(theirs);
  });
});
