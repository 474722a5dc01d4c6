const { useGuest } = require('./rig/guest');

const guest = useGuest('insmod /modules/pioctl.ko');

// The interrupt status register. Calling its bit 1 read-write makes it the usual mixed register.
const MAP = `
blocks:
  gpio:
    address: 0x1e780000
    registers:
      enable: { offset: 0x08 }
      rising: { offset: 0x0c }
      status:
        offset: 0x18
        fields:
          other: { bits: 1 }
          pending: { bits: 7, access: w1c }`;

test.each(['dev:', 'mem:', 'dev:gpio'])(
  'on %s, a field change leaves a pending flag alone',
  async (target) => {
    await guest.run(({ fs }, text) => fs.writeFileSync('/tmp/gpio.yaml', text), MAP);
    const run = async (line) => (await guest.cli(`${line} -t ${target} -m /tmp/gpio.yaml`)).out;
    await run('write gpio.rising=0x80 gpio.enable=0x80');
    for (const value of [false, true]) await guest.drive('A7', value);

    const trace = await guest.traceGpio(({ pioctl }, target) => {
      const board = pioctl.openMap(pioctl.loadMap('/tmp/gpio.yaml'), target);
      board.blocks.gpio.registers.status.fields.other.write(1);
      board.close();
    }, target);
    expect(trace).toEqual(['read32 0x18 0x80', 'write32 0x18 0x2']);
    expect(await run('read gpio.status.pending')).toBe('0x1\n');

    await run('write gpio.status.pending=1');
    expect(await run('read gpio.status.pending')).toBe('0x0\n');
  },
);

test("the running system's tree is a map whose names the driver knows", async () => {
  const { blocks } = JSON.parse((await guest.cli('map show /proc/device-tree --json')).out);
  expect(blocks.find(({ name }) => name === 'uart5').address).toBe('0x1e784000');
  await guest.cli('write -t dev: -m /proc/device-tree plain.data=0x55');
  expect(await guest.sh('devmem 0x10002000')).toBe('0x00000055');
});
