const { caseNames } = require('../storage/disk-contract');
const { useGuest } = require('./rig/guest');

const guest = useGuest('mkdir -p /mnt /boot /etc');

/** loop0 has 512-byte sectors and one partition, from 1 MiB to 3 MiB. loop1 has 4096-byte sectors. */
async function attachDisks() {
  await guest.run(({ pioctl: { c, defineIoctl, openDevice }, fs, sh }) => {
    const bytes = Buffer.alloc(4 * 2 ** 20, 0x5a);
    fs.writeFileSync('/tmp/big', bytes);
    bytes.fill(0, 446, 510).write('0000000083000000000800000010', 446, 'hex');
    bytes.writeUInt16BE(0x55aa, 510);
    fs.writeFileSync('/tmp/card', bytes);
    sh('losetup -P /dev/loop0 /tmp/card && losetup /dev/loop1 /tmp/big');
    const big = openDevice('/dev/loop1');
    big.call(
      defineIoctl({
        name: 'LOOP_SET_BLOCK_SIZE',
        direction: 'write',
        layout: c.u32,
        byValue: true,
        linux: 0x4c09,
      }),
      4096,
    );
    big.close();
  });
}
beforeAll(attachDisks);

const json = async (line) => JSON.parse((await guest.cli(`${line} --json`)).out);

test('disks are listed, with their sectors and partitions', async () => {
  expect(await json('disk list')).toMatchObject([
    {
      path: '/dev/loop0',
      size: 4 * 2 ** 20,
      sectorSize: 512,
      system: false,
      partitions: [{ number: 1, offset: 2 ** 20, length: 2 * 2 ** 20 }],
    },
    { path: '/dev/loop1', sectorSize: 4096, model: '/tmp/big', number: '7:1', partitions: [] },
  ]);
  expect((await guest.cli('disk eject /dev/loop1')).err).toMatch(/no medium that it can eject/);
});

test.each([
  ['/mnt', 1, /mounted at \/mnt; unmount it first/],
  ['/boot', 2, /this system runs from/],
])(
  'a disk with a partition mounted at %s is refused, and so is the partition',
  async (point, status, message) => {
    await guest.sh(
      `mke2fs /dev/loop0p1 && mount -r /dev/loop0p1 ${point} && echo image >/tmp/image`,
    );
    try {
      const before = await guest.sh('md5sum /tmp/card');
      for (const target of ['/dev/loop0', '/dev/loop0p1']) {
        expect(await guest.cli(`disk write /tmp/image ${target} --yes`)).toEqual({
          status,
          out: '',
          err: expect.stringMatching(message),
        });
      }
      expect(await guest.sh('md5sum /tmp/card')).toBe(before);
      expect(await guest.run(({ storage }) => storage.findVolume('/dev/loop0', 1))).toMatchObject({
        path: '/dev/loop0p1',
        mountPoints: [point],
        fileSystem: 'ext2',
      });
    } finally {
      await guest.sh(`umount ${point}`);
    }
  },
);

test('an image with a partition table is refused for a partition, naming the disk', async () => {
  await guest.sh('head -c 4096 /tmp/card >/tmp/table');
  expect(await guest.cli('disk write /tmp/table /dev/loop0p1 --yes')).toMatchObject({
    status: 2,
    err: expect.stringContaining('only a part of /dev/loop0;'),
  });
});

test('swapped arguments of a read cannot overwrite a disk, and a read-only one is refused', async () => {
  expect((await guest.cli('disk read /tmp/image /dev/loop1')).status).toBe(2);
  await guest.sh('losetup -r /dev/loop2 /tmp/big');
  expect((await guest.cli('disk write /tmp/image /dev/loop2 --yes')).err).toMatch(
    /write-protected/,
  );
});

describe.each(['/dev/loop0', '/dev/loop1'])('%s', (disk) => {
  test.each(caseNames)('%s', (name) =>
    guest.run(
      ({ load }, name, disk) => load('storage/disk-contract').runCase(name, disk, '/tmp'),
      name,
      disk,
    ),
  );
});

test('what was written is what the kernel has, and it has read the new partition table', async () => {
  expect((await guest.cli('disk read /dev/loop1 /tmp/copy --skip-unallocated')).err).toMatch(
    /cannot tell/,
  );
  expect(await guest.sh('cmp /tmp/copy /tmp/big && ls /sys/block/loop0')).not.toMatch(/loop0p1/);
});

test('host-id comes from the machine ID, hides it, and says that it can be forged', async () => {
  expect((await guest.cli('host-id')).status).toBe(1);
  const idFor = async (digit) => {
    await guest.sh(`echo ${digit.repeat(32)} >/etc/machine-id`);
    return guest.cli('host-id');
  };
  const [first, other, again] = [await idFor('a'), await idFor('b'), await idFor('a')];
  expect(first).toEqual({
    status: 0,
    out: expect.stringMatching(/^(?!a{32})[\da-f]{32}\n$/),
    err: expect.stringContaining('forged'),
  });
  expect([again.out === first.out, other.out === first.out]).toEqual([true, false]);
});
