// A board as a user sets it up: Debian's own PREEMPT_RT kernel, a module from DKMS, and udev.
const { caseNames } = require('../bank/contract');
const { busErrorCases } = require('./cases/bus-errors');
const { edgeCases } = require('./cases/edges');
const { BANKS, defineTake } = require('./cases/helpers');
const { wiringCases } = require('./cases/wiring');
const { useGuest } = require('./rig/guest');

const machine = 'rt';
const GROUP = 500;

const guest = useGuest(
  `set -e
  mkdir -p /run
  echo pioctl:x:${GROUP}: >/etc/group
  /lib/systemd/systemd-udevd --daemon >/dev/null 2>&1
  insmod /modules/rt/pioctl.ko banks=${BANKS}
  udevadm settle
  udevadm control --exit`,
  { machine, dtb: 'mistakes.dtb' },
);
beforeAll(() => defineTake(guest));

test('it is Linux 6.1 with PREEMPT_RT', async () => {
  expect(await guest.sh('uname -rv')).toMatch(/^6\.1\..* PREEMPT_RT /);
});

test('udev lets the group pioctl use a bank, and nobody else', async () => {
  await guest.cli('write -t dev:sram 0=0x1234');
  const readAs = (gid) =>
    guest.run(({ load }, gid) => {
      const { spawnSync } = load('node:child_process');
      const options = { uid: 1000, gid, encoding: 'utf8' };
      const { stdout, stderr } = spawnSync('pioctl-agent', ['read', 'dev:sram', '0'], options);
      return stdout + stderr;
    }, gid);
  expect(await readAs(GROUP)).toBe('0x00001234\n');
  expect(await readAs(1000)).toMatch(/Permission denied/);
});

describe.each([
  ['dev:sram', {}],
  ['dev:sram', { mmap: true }],
])('%s %j', (target, base) => {
  test.each(caseNames)('%s', (name) => guest.runContract(name, target, base));
});

test('random ioctls from two processes are each done or refused', async () => {
  const counts = await guest.sh(`banks="/dev/pioctl/sram /dev/pioctl/plain"
    stress 1 3000 0 $banks & stress 2 3000 0 $banks; wait`);
  expect(
    counts
      .split('\n')
      .map((line) => line.split(' '))
      .map(([done, refused]) => +done + +refused),
  ).toEqual([3000, 3000]);
});

describe('wiring', () => wiringCases(guest));
describe('fast edges', () => edgeCases(guest));
describe('a bus error', () => busErrorCases(guest, { machine, hasOverlays: false }));
