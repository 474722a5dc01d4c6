const { useGuest } = require('./rig/guest');

const STUB = 16;
const guest = useGuest('insmod /modules/i2c-stub.ko chip_addr=0x20', {
  qemuArgs: [
    ...['-device', 'tmp105,id=sensor,bus=aspeed.i2c.bus.0,address=0x48'],
    ...['-device', 'at24c-eeprom,bus=aspeed.i2c.bus.0,address=0x50,rom-size=4096'],
  ],
});

/** A path, because the shell would take busybox's own. */
const tool = (line) => guest.sh(`/usr/sbin/${line}`);
const read = async (line) => (await guest.cli(`read -t ${line}`)).out.trim();

test('the TMP105 agrees with i2c-tools, in either byte order', async () => {
  await guest.qemu.qmp('qom-set', {
    path: '/machine/peripheral/sensor',
    property: 'temperature',
    value: 25500,
  });
  expect(await tool('i2cget -y 0 0x48 0 w')).toBe('0x8019');
  expect(await read('i2c:0:0x48,endian=little -w 16 0')).toBe('0x8019');
  expect(await read('i2c:0:0x48,width=16 0')).toBe('0x1980');

  await guest.cli('write -t i2c:0:0x48,width=16 3=0x5A80 2=0x1100');
  expect(await tool('i2cget -y 0 0x48 3 w')).toBe('0x805a');
  expect((await guest.cli('dump -t i2c:0:0x48,width=16 2 2')).out).toBe('0x00000002: 1100 5A80\n');
});

test('a map and a trace work on it', async () => {
  const map = `blocks: { tmp: { addressing: register, endian: big, registers: {
    temp: { offset: 0, width: 16, access: ro, fields: { degrees: { bits: "15:8", signed: true } } },
    config: { offset: 1, width: 8, fields: { resolution: { bits: "6:5" } } } } } }`;
  await guest.run(({ fs }, text) => fs.writeFileSync('/tmp/tmp.yaml', text), map);
  expect(await read('i2c:0:0x48 -m /tmp/tmp.yaml temp.degrees')).toBe('0x19');
  expect(await read('i2c:0:0x48,endian=little -m /tmp/tmp.yaml temp.degrees')).toBe('0x19');
  const { err } = await guest.cli(
    'write -t i2c:0:0x48 -m /tmp/tmp.yaml --trace config.resolution=3',
  );
  expect(err).toBe('read8   i2c:0:0x48+0x01 -> 0x00\nwrite8  i2c:0:0x48+0x01 <- 0x60\n');
  expect(await tool('i2cget -y 0 0x48 1')).toBe('0x60');
});

test('a 16-bit address goes out high byte first, then a repeated start', async () => {
  await guest.cli('write -t i2c:0:0x50,addr=16 -w 32 0x10F=0x11223344');
  expect(await tool('i2ctransfer -y 0 w2@0x50 0x01 0x0f r4')).toBe('0x11 0x22 0x33 0x44');

  const wire = [];
  const work = async () => expect(await read('i2c:0:0x50,addr=16 0x10F')).toBe('0x11');
  for await (const line of await guest.qemu.trace('i2c_*', work)) {
    // QEMU 7.2 calls the start of a read "start_async".
    wire.push(line.replace(/.*i2c_\w+ ([a-z]+)\w*\(addr:0x50\)( data:)?/, '$1'));
  }
  expect(wire.filter((step) => step !== 'nack')).toEqual([
    'start',
    'send0x01',
    'send0x0f',
    'start',
    'recv0x11',
    'finish',
  ]);
});

test('an SMBus-only adapter agrees with i2c-tools', async () => {
  const chip = `i2c:${STUB}:0x20`;
  await tool(`i2cset -y ${STUB} 0x20 5 0xBEEF w`);
  expect([await read(`${chip} -w 16 5`), await read(`${chip},endian=little -w 16 5`)]).toEqual([
    '0xEFBE',
    '0xBEEF',
  ]);
  await guest.cli(`write -t ${chip} 7=0x42`);
  await guest.cli(`write -t ${chip} -w 32 0x10=0x01020304`);
  expect([
    await tool(`i2cget -y ${STUB} 0x20 7`),
    await tool(`i2cget -y ${STUB} 0x20 0x13`),
  ]).toEqual(['0x42', '0x04']);
  expect(await read(`${chip} -w 32 0x10`)).toBe('0x01020304');
  expect((await guest.cli(`read -t ${chip},addr=16 0`)).err).toMatch(/only SMBus/);
});

test('no acknowledge, no bus and an owned address are told apart', async () => {
  await guest.sh(
    'insmod /modules/regmap-i2c.ko && insmod /modules/at24.ko && echo 24c32 0x50 >/sys/bus/i2c/devices/i2c-0/new_device',
  );
  const codes = await guest.run(
    ({ pioctl }, targets) =>
      targets.map((target) => {
        try {
          return pioctl.openBank(target).read8(0);
        } catch (error) {
          return error.code;
        }
      }),
    ['i2c:0:0x49', `i2c:${STUB}:0x21`, 'i2c:99:0x48', 'i2c:0:0x50'],
  );
  expect(codes).toEqual(['NO_ACK', 'NO_ACK', 'NOT_FOUND', 'BUSY']);
  expect(await read('i2c:0:0x50,addr=16 --force 0x110')).toBe('0x22');
});

test.each([0, STUB])('a scan of bus %i agrees with i2cdetect', async (bus) => {
  const cells = (await tool(`i2cdetect -y ${bus}`))
    .split('\n')
    .slice(1)
    .flatMap((row) => row.slice(4).match(/.{2,3}/g));
  const expected = cells.flatMap((cell, address) =>
    /\w/.test(cell)
      ? [{ address: `0x${address.toString(16).toUpperCase()}`, owned: cell.includes('UU') }]
      : [],
  );
  expect(expected.length).toBeGreaterThan(0);
  expect(JSON.parse((await guest.cli(`i2c scan ${bus} --json`)).out)).toEqual(expected);
});

describe('an adapter that answers a missing acknowledge with EIO', () => {
  beforeAll(() => guest.sh('insmod /modules/mute-i2c.ko'));

  test.each(['', ' --via exec:pioctl-agent'])('a read%s says what it may mean', async (via) => {
    const { status, err } = await guest.cli(`read -t i2c:40:0x21 0${via}`);
    expect(err).toMatch(/0x21 on I2C bus 40 failed \(EIO\).*may be no acknowledge/);
    expect(status).toBe(1);
  });

  test('a scan goes on past it', async () => {
    expect(await guest.cli('i2c scan 40')).toEqual({ status: 0, out: '0x68\n', err: '' });
  });
});
