const { caseNames } = require('../bank/contract');
const { useGuest } = require('./rig/guest');

const guest = useGuest(
  `
  insmod /modules/pioctl.ko banks=scratch:4096
  insmod /modules/uio_pdrv_genirq.ko of_id=generic-uio
  head -c 4096 /dev/zero >/tmp/bank`,
  { qemuArgs: ['-device', 'at24c-eeprom,bus=aspeed.i2c.bus.1,address=0x50,rom-size=65536'] },
);

describe.each([
  ['dev:scratch', {}],
  ['dev:scratch', { mmap: true }],
  ['dev:sram', {}],
  ['/dev/pioctl/midpage', {}],
  ['dev:midpage', { mmap: true }],
  ['mem:0x10004010+0x100', {}],
  ['uio:fabric', {}],
  ['file:/tmp/bank', {}],
  ['i2c:1:0x50,addr=16,endian=little', {}],
])('%s %j', (target, base) => {
  test.each(caseNames)('%s', (name) => guest.runContract(name, target, base));
});

test.each([
  ['dev:midpage', { mmap: true }, 0x10002104],
  ['uio:fabric', {}, 0x10003104],
  ['mem:0x10004010+0x100', {}, 0x10004014],
])('%s, which starts mid-page, reaches the right address', async (target, options, address) => {
  await guest.run(
    ({ pioctl }, target, options, value) => pioctl.openBank(target, options).write32(4, value),
    target,
    options,
    address,
  );
  expect(Number(await guest.sh(`devmem ${address}`))).toBe(address);
});

test('/dev/mem refuses RAM, and the message names the cause and the owner', async () => {
  const { status, err } = await guest.cli('read -t mem:0x90000000+4 0');
  expect(status).toBe(1);
  expect(err).toMatch(/STRICT_DEVMEM.*"System RAM"/);
});

test('an address above 2 GiB is mapped as itself on a 32-bit CPU', async () => {
  const maps = await guest.run(({ pioctl, fs }) => {
    const bank = pioctl.openBank('mem:0xFF200000+0x10');
    const text = fs.readFileSync('/proc/self/maps', 'utf8');
    bank.close();
    return text;
  });
  expect(maps).toMatch(/ ff200000 .*\/dev\/mem/);
});
