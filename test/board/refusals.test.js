// The driver's own checks, reached with raw calls that the library would never make.
const { onSimulator } = require('../bank/random-ops');
const { useGuest } = require('./rig/guest');

const guest = useGuest('insmod /modules/pioctl.ko && chmod 666 /dev/pioctl/*');

const READ = { code: 1, bytes: 4 };
const WRITE = { code: 2, bytes: 4 };
const MODIFY = { code: 3, bytes: 4 };

test.each([
  ['a misaligned offset', 'READ', { ...READ, offset: 2 }, 'EINVAL'],
  ['an offset at the end', 'READ', { ...READ, offset: 0x20 }, 'ERANGE'],
  ['an offset that wraps', 'READ', { ...READ, offset: 2n ** 64n - 4n }, 'ERANGE'],
  ['an offset past 32 bits', 'WRITE', { ...WRITE, offset: 2 ** 32 }, 'ERANGE'],
  ['a width that the tree forbids', 'READ', { ...READ, bytes: 1 }, 'ENOTSUP'],
  ['a width of 5 bytes', 'READ', { ...READ, bytes: 5 }, 'ENOTSUP'],
  ['an oversized value', 'WRITE', { ...WRITE, value: 2 ** 32 }, 'EOVERFLOW'],
  ['an oversized mask', 'MODIFY', { ...MODIFY, mask: 2 ** 32 }, 'EOVERFLOW'],
  ['non-zero padding', 'READ', { ...READ, reserved: 1 }, 'EINVAL'],
  ['a write inside a read command', 'READ', WRITE, 'EINVAL'],
  ['a write on a read-only file', 'WRITE', WRITE, 'EBADF', 'read'],
  ['a modify on a read-only file', 'MODIFY', MODIFY, 'EBADF', 'read'],
  ['a read on a write-only file', 'READ', READ, 'EBADF', 'write'],
])('%s', async (_, command, op, errno, access = 'read-write') => {
  const trace = await guest.traceGpio(
    ({ pioctl, internal, errnoOf, assert }, command, op, errno, access) => {
      const device = pioctl.openDevice('/dev/pioctl/gpio', { access });
      assert.equal(
        errnoOf(() => device.call(internal('bank/abi')[command], op)),
        errno,
      );
      device.close();
    },
    ...[command, op, errno, access],
  );
  expect(trace).toEqual([]);
});

test.each([
  ['a bad last operation', {}, [WRITE, READ, { ...READ, offset: 1 }], 'EINVAL', 2],
  ['an unknown code', {}, [WRITE, { code: 99, bytes: 4 }], 'EINVAL', 1],
  ['an unknown flag', { flags: 1 }, [WRITE], 'EINVAL', 0],
  ['257 operations', {}, Array(257).fill(WRITE), 'E2BIG', 0],
  ['waits that add up', {}, [WRITE, ...Array(2).fill({ code: 5, waitUs: 6e6 })], 'E2BIG', 2],
  ['a count past the buffer', { count: 2 }, [WRITE], 'EFAULT', 0],
  ['a write on a read-only file', {}, [READ, WRITE], 'EBADF', 1, 'read'],
])('a batch with %s', async (_, header, ops, errno, failed, access = 'read-write') => {
  const trace = await guest.traceGpio(
    ({ pioctl: { c, openDevice }, internal, errnoOf, assert }, header, ops, expected, access) => {
      const abi = internal('bank/abi');
      const layout = c.struct({ header: abi.batch, ops: c.array(abi.op, ops.length) });
      const bytes = c.encode(layout, { header: { count: ops.length, ...header }, ops });
      const device = openDevice('/dev/pioctl/gpio', { access });
      const errno = errnoOf(() => device.send(abi.BATCH, bytes));
      const { failed, completed } = c.decode(abi.batch, bytes);
      assert.deepEqual([errno, failed, completed], expected);
      device.close();
    },
    ...[header, ops, [errno, failed, 0], access],
  );
  expect(trace).toEqual([]);
});

test('other refusals of ioctl, open, read, write and seek', async () => {
  const trace = await guest.traceGpio(({ pioctl, internal, fs, errnoOf, assert }) => {
    const abi = internal('bank/abi');
    const device = pioctl.openDevice('/dev/pioctl/sram');
    const unknown = pioctl.defineIoctl({ direction: 'none', type: 0xba, number: 200 });
    const file = fs.openSync('/dev/pioctl/gpio', 'r+');
    const readOnly = fs.openSync('/dev/pioctl/gpio', 'r');
    const bytes = Buffer.alloc(8);
    for (const [call, errno] of [
      [() => device.call(unknown), 'ENOTTY'],
      [() => device.send(abi.INFO, 0n), 'EFAULT'],
      [() => device.call(abi.READ, { code: 1, bytes: 8 }), 'ENOTSUP'],
      [() => fs.openSync('/dev/pioctl/rom', 'r+'), 'EROFS'],
      [() => fs.readSync(file, bytes, 0, 3, 0), 'EINVAL'],
      [() => fs.readSync(file, bytes, 0, 4, 2), 'EINVAL'],
      [() => fs.writeSync(file, bytes, 0, 6, 0), 'EINVAL'],
      [() => fs.writeSync(file, bytes, 0, 8, 0x1c), 'ENOSPC'],
      [() => fs.writeSync(readOnly, bytes, 0, 4, 0), 'EBADF'],
    ]) {
      assert.equal(errnoOf(call), errno, String(call));
    }
    assert.equal(fs.readSync(file, bytes, 0, 4, 0x20), 0);
  });
  expect(trace).toEqual([]);
});

test.each([
  ['sram rw write', 'ok'],
  ['rom r read', 'ok'],
  ['plain rw read', 'EOPNOTSUPP'],
  ['sram rw read 2', 'ERANGE'],
  ['sram rw private', 'EINVAL'],
  ['sram r write', 'EACCES'],
  ['sram r mprotect', 'EACCES'],
  ['rom r mprotect', 'EACCES'],
])('mmap of %s: %s', async (args, errno) => {
  expect(await guest.sh(`map-probe /dev/pioctl/${args}`)).toBe(errno);
});

test('a user without privilege can use a bank, but cannot map its neighbours', () =>
  guest.runAsUser(({ pioctl: { openBank }, assert }) => {
    const bank = openBank('dev:midpage');
    bank.write32(0, 5);
    assert.equal(bank.read32(0), 5);
    openBank('dev:sram', { mmap: true }).close();
    const refusal = { errnoName: 'EPERM', message: /shares a page/ };
    assert.throws(() => openBank('dev:midpage', { mmap: true }), refusal);
    assert.throws(() => openBank('mem:0x10000000+4'), /needs root/);
  }));

test('a read-only bank opens for reading, and a write to it is bad input', async () => {
  expect((await guest.cli('read -t dev:rom 0')).status).toBe(0);
  expect(await guest.cli('write -t dev:rom 0=1')).toMatchObject({
    status: 2,
    err: expect.stringMatching(/read-only/),
  });
});

test('a request with bit 31 set, and an integer argument, reach the kernel whole', () =>
  guest.run(({ pioctl: { c, defineIoctl, openDevice }, assert }) => {
    const loops = openDevice('/dev/loop-control');
    const add = defineIoctl({ direction: 'write', layout: c.i32, byValue: true, linux: 0x4c80 });
    assert.equal(loops.call(add, 77), 77);
    const size = defineIoctl({ direction: 'read', layout: c.u64, linux: 0x80041272 });
    assert.equal(openDevice('/dev/loop77').call(size), 0n);
  }));

test('a seeded random sequence, bad operations included, goes as it does on the simulator', async () => {
  await guest.sh('dd if=/dev/zero of=/dev/pioctl/sram bs=4096 count=1');
  const seen = await guest.run(({ load }) => load('bank/random-ops').onDriver('/dev/pioctl/sram'));
  expect(seen).toEqual(onSimulator([8, 16, 32]));
});
