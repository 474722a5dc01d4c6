// An arm64 kernel, with a 64-bit Node and then a 32-bit one.
const { caseNames } = require('../bank/contract');
const { fastPathCases } = require('./cases/fast-paths');
const { useGuest } = require('./rig/guest');

const [CLOCK, FIRMWARE] = [0x9010000, 0x9020000];

describe.each([
  ['arm64', 'node64'],
  ['arm', 'node'],
])('a client built for %s', (arch, node) => {
  const guest = useGuest('insmod /modules/arm64/pioctl.ko', {
    machine: 'arm64',
    kernelArgs: `NODE=${node}`,
  });

  test('is what runs', async () => {
    expect(await guest.run(() => process.arch)).toBe(arch);
    expect(await guest.sh('uname -m')).toBe('aarch64');
  });

  describe.each([
    ['dev:high', {}],
    ['dev:high', { mmap: true }],
    ['mem:0x100001000+0x100', {}],
  ])('%s %j', (target, base) => {
    test.each(caseNames)('%s', (name) => guest.runContract(name, target, base));
  });

  test.each([{}, { mmap: true }])('gets exactly its accesses with %j', async (options) => {
    const words = (base, work) => guest.qemu.busTrace(base, 0x1000, () => guest.run(work, options));
    const trace = await words(CLOCK, ({ pioctl }, options) => {
      const bank = pioctl.openBank('dev:clock', options);
      for (let i = 0; i < 20_000; i++) {
        bank.write32(4, i);
        bank.read32(4);
      }
      bank.close();
    });
    const expected = (i) => `${i % 2 ? 'read' : 'write'}32 0x4 0x${(i >> 1).toString(16)}`;
    expect(trace).toHaveLength(40_000);
    expect(trace.findIndex((access, i) => access !== expected(i))).toBe(-1);

    const widths = await words(FIRMWARE, ({ pioctl }, options) => {
      const bank = pioctl.openBank('dev:firmware', options);
      for (const width of bank.info.widths) bank.read(0, width);
      bank.close();
    });
    const allowed = arch === 'arm' && options.mmap ? [8, 16, 32] : [8, 16, 32, 64];
    expect(widths.map((access) => access.split(' ')[0])).toEqual(allowed.map((n) => `read${n}`));
  });

  describe.each([{}, { mmap: true }, { via: 'exec:pioctl-agent' }])('with %j', (options) => {
    const narrow = options.mmap && { base: FIRMWARE, target: 'dev:firmware', options };
    fastPathCases(guest, { base: CLOCK, at: 4, narrow }, 'dev:clock', options);
  });

  test('reaches the address above 4 GiB', () =>
    guest.run(({ pioctl, assert }) => {
      pioctl.openBank('dev:high').write64(8, 0x0123456789abcdefn);
      assert.equal(pioctl.openBank('dev:high').info.address, 1n << 32n);
      assert.equal(pioctl.openBank('mem:0x100000000+16').read32(12), 0x01234567);
    }));
});
