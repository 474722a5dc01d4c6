const { DRIVER, ONCE_ASLEEP } = require('./cases/helpers');
const { useGuest } = require('./rig/guest');

const guest = useGuest('insmod /modules/pioctl.ko banks=scratch:0x2000,frozen:16:ro');

test('good nodes bind under their names, and bad ones say why not', async () => {
  const banks = JSON.parse((await guest.cli('list --json')).out);
  expect(banks.map(({ name }) => name).join(' ')).toBe(
    'frozen gpio midpage plain rom scratch sram',
  );
  const bank = (name) => banks.find((item) => item.name === name);
  expect(bank('gpio')).toMatchObject({
    address: '0x1e780000',
    size: 32,
    widths: [32],
    atomic: true,
  });
  expect(bank('sram').widths).toEqual([8, 16, 32]);
  expect(bank('frozen')).toMatchObject({ size: 16, readOnly: true });

  const log = await guest.sh('dmesg');
  expect(log).toMatch(/bad-width.*24 is not 8, 16, 32 or 64/);
  expect(log).toMatch(/bad-name.*a name is/);
  expect(log).toMatch(/misaligned.*not aligned/);
  expect((await guest.cli('read -t dev:nope 0')).err).toMatch(/the banks are frozen, gpio/);
});

test('a stock PIO stays with gpio-altera until driver_override says otherwise', async () => {
  const device = '/sys/bus/platform/devices/10005000.gpio';
  await guest.sh('insmod /modules/gpio-altera.ko');
  expect(await guest.sh(`readlink ${device}/driver`)).toMatch(/altera_gpio$/);

  await guest.sh(`echo pioctl >${device}/driver_override
    echo 10005000.gpio >${device}/driver/unbind
    echo 10005000.gpio >/sys/bus/platform/drivers_probe`);
  expect((await guest.cli('write -t dev:pio-10005000 0=0xA5')).status).toBe(0);
  expect(await guest.sh('devmem 0x10005000')).toBe('0x000000A5');
});

test('a signal ends a wait with EINTR, and the library goes on from that wait', () =>
  guest.run(({ pioctl, internal, load, assert }, wait) => {
    const { decodeBatch, encodeBatch } = internal('bank/batch-codec');
    const interruptSoon = () => load('node:child_process').spawn('sh', ['-c', wait]);
    const bank = pioctl.openBank('dev:scratch');
    const operations = (durationMs) => [
      { op: 'modify', offset: 0, mask: 1, value: 1 },
      { op: 'delay', durationMs },
      { op: 'read', offset: 0 },
    ];

    const steps = internal('bank/check').toBatch(bank.info, operations(9000));
    const bytes = encodeBatch(steps);
    const device = pioctl.openDevice('/dev/pioctl/scratch');
    interruptSoon();
    assert.throws(() => device.send(internal('bank/abi').BATCH, bytes), { errnoName: 'EINTR' });
    assert.deepEqual(decodeBatch(bytes, steps, '').results, [0]);
    device.close();

    // A second run of the modify would give 1 as its old value.
    bank.write32(0, 0);
    interruptSoon();
    assert.deepEqual(bank.batch(operations(2500)), [0, undefined, 1]);
    bank.close();
  }, ONCE_ASLEEP));

test('a poll sleeps outside the lock, so another process can end it', () =>
  guest.run(({ pioctl, load, assert }, wait) => {
    const bank = pioctl.openBank('dev:scratch');
    bank.write32(0, 0);
    load('node:child_process').spawn('sh', ['-c', `${wait}; printf AAAA >/dev/pioctl/scratch`]);
    assert.equal(bank.poll(0, { mask: 1, value: 1, timeoutMs: 9000 }), 0x41414141);
    bank.close();
  }, ONCE_ASLEEP));

describe.each([
  ['sram', '10000000.sram'],
  ['scratch', 'pioctl-memory.0'],
])('unbinding %s', (name, device) => {
  afterEach(() => guest.sh(`echo ${device} >${DRIVER}/bind`));

  test('wakes a waiter, and an open file answers ENODEV', () =>
    guest.run(
      ({ pioctl, load, assert, fs }, name, unbind) => {
        const bank = pioctl.openBank(`dev:${name}`);
        load('node:child_process').spawn('sh', ['-c', unbind]);
        const start = Date.now();
        const gone = { code: 'GONE', errnoName: 'ENODEV' };
        assert.throws(() => bank.batch([{ op: 'delay', durationMs: 10_000 }]), gone);
        assert.ok(Date.now() - start < 8000);
        assert.throws(() => bank.read32(0), gone);
        assert.ok(!fs.existsSync(`/dev/pioctl/${name}`));
        bank.close();
      },
      name,
      `${ONCE_ASLEEP}; echo ${device} >${DRIVER}/unbind`,
    ));

  test('revokes a mapping', async () => {
    const script = `const bank = require('pioctl').openBank('dev:${name}', { mmap: true });
      bank.write32(0, 7);
      fs.writeSync(1, 'read ' + bank.read32(0) + ', ');
      fs.writeFileSync('${DRIVER}/unbind', '${device}');
      bank.read32(0);`;
    expect(await guest.sh(`node -e "${script}"; kill -l $?`)).toBe('read 7, BUS');
  });
});

test('the module stays while a file is open, then unloads and loads again', async () => {
  await expect(guest.sh('rmmod pioctl </dev/pioctl/scratch')).rejects.toThrow(/unload/);
  await guest.sh('rmmod pioctl');
  for (const bad of ['x', 'x:0', 'x:1G', 'x:4:nope', '../x:4', 'a:4,a:4']) {
    await expect(guest.sh(`insmod /modules/pioctl.ko banks=${bad}`)).rejects.toThrow(/invalid/i);
  }
  expect(await guest.sh('insmod /modules/pioctl.ko && ls /dev/pioctl')).toMatch(/gpio/);
});
