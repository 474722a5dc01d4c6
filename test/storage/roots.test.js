// The system's disks, on machines that are made up: /proc and /sys are folders that the test fills.
const fs = require('node:fs');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
let count = 0;

/** `mounts` are [number, point, type, source, options]. sda, sdb and loop0 exist. */
function machine(mounts, files = {}, links = {}) {
  const root = file(`machine${count++}`);
  const put = (path, text) => file(`machine${count - 1}${path}`, text);
  const devices = { '8:1': 'sda/sda1', '8:17': 'sdb/sdb1', '7:0': 'loop0' };
  for (const [number, path] of Object.entries(devices)) {
    put(`/sys/devices/${path}/${path.includes('/') ? 'partition' : 'size'}`, '1');
    links = {
      [`/sys/dev/block/${number}`]: path,
      [`/sys/class/block/${path.split('/').at(-1)}`]: path,
      ...links,
    };
  }
  for (const [link, path] of Object.entries(links))
    fs.symlinkSync(`${root}/sys/devices/${path}`, put(link));
  for (const [path, text] of Object.entries(files)) put(path, text);
  const line = ([number, point, type, source, options = 'rw']) =>
    `1 1 ${number} / ${point} rw - ${type} ${source} ${options}`;
  put('/proc/self/mountinfo', mounts.map(line).join('\n'));

  const inside = (path) => (/^\/(sys|proc|dev|media)\b/.test(path) ? root + path : path);
  const moved = ['realpathSync', 'statSync', 'readFileSync', 'readdirSync', 'openSync'].map(
    (name) => [name, (path, ...rest) => fs[name](inside(path), ...rest)],
  );
  jest.resetModules();
  jest.doMock('node:fs', () => ({ ...fs, ...Object.fromEntries(moved) }));
  const { disks, doubt } = require('../../dist/storage/linux/roots').findRoots();
  const { partitionsOf } = require('../../dist/storage/linux/sysfs');
  return { disks: [...disks].map((path) => path.split('/').at(-1)).sort(), doubt, partitionsOf };
}

test('each disk has its own volumes, and asking about one leaves the others alone', () => {
  machine(
    [
      ['8:1', '/media/a', 'vfat', '/dev/sda1'],
      ['8:17', '/media/b', 'ext4', '/dev/sdb1'],
    ],
    { '/media/a/x': '', '/media/b/x': '' },
    {
      '/sys/block/sda': 'sda',
      '/sys/block/sdb': 'sdb',
      '/sys/class/block/sda': 'sda',
      '/sys/class/block/sdb': 'sdb',
    },
  );
  const statfs = jest.fn(() => ({ bavail: 1, bsize: 512 }));
  require('node:fs').statfsSync = statfs;
  // The addon would reach this machine's own /dev.
  jest.doMock('../../dist/ioctl/device', () => ({
    openDevice: () => ({ call: () => undefined, close: () => undefined }),
  }));
  const { diskInfo, listDisks } = require('pioctl/storage');
  const points = ({ volumes }) => volumes.flatMap(({ mountPoints }) => mountPoints);

  expect([points(diskInfo('/dev/sdb')), statfs.mock.calls]).toEqual([['/media/b'], [['/media/b']]]);
  expect(points(diskInfo('/dev/sda1'))).toEqual(['/media/a']);
  expect(listDisks().map(points)).toEqual([['/media/a'], ['/media/b']]);
});

const MEDIUM = ['8:1', '/media/boot', 'vfat', '/dev/sda1'];
const BTRFS = {
  '/sys/fs/btrfs/id/devices/sda1': 'sda/sda1',
  '/sys/fs/btrfs/id/devices/sdb1': 'sdb/sdb1',
};

test.each([
  [
    'an overlay of a squashfs in a file',
    [
      [
        ['0:9', '/', 'overlay', 'overlay', 'lowerdir=/media/ro,upperdir=/media/rw/up'],
        ['7:0', '/media/ro', 'squashfs', '/dev/loop0'],
        ['0:5', '/media/rw', 'tmpfs', 'none'],
        MEDIUM,
      ],
      {
        '/sys/devices/loop0/loop/backing_file': '/media/boot/root.img',
        '/media/boot/root.img': '',
        '/media/ro/x': '',
        '/media/rw/up/x': '',
      },
    ],
    ['loop0', 'sda'],
    false,
  ],
  [
    'an overlay whose layers are out of sight',
    [[['0:9', '/', 'overlay', 'overlay', 'lowerdir=/media/gone'], MEDIUM]],
    [],
    true,
  ],
  ['ZFS', [[['0:9', '/', 'zfs', 'rpool/ROOT']]], [], true],
  [
    'btrfs on two devices',
    [[['0:9', '/', 'btrfs', '/dev/sda1']], {}, BTRFS],
    ['sda', 'sdb'],
    false,
  ],
  ['btrfs on /dev/root', [[['0:9', '/', 'btrfs', '/dev/root']], {}, BTRFS], ['sda', 'sdb'], false],
  ['NFS', [[['0:9', '/', 'nfs', 'server:/root'], MEDIUM]], [], false],
])('a root on %s', (_, parts, disks, isInDoubt) => {
  const found = machine(...parts);
  expect([found.disks, found.doubt !== undefined]).toEqual([disks, isInDoubt]);
});

test("an eMMC's boot area is not one of its partitions", () => {
  const files = {
    '/sys/devices/mmcblk0/mmcblk0boot0/size': '8',
    '/sys/devices/mmcblk0/mmcblk0p1/partition': '1',
  };
  expect(machine([], files).partitionsOf('/sys/devices/mmcblk0')).toMatchObject([{ number: 1 }]);
});
