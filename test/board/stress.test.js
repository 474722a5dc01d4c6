const { useGuest } = require('./rig/guest');

const GPIO = 0x1e780000;
const MARGIN = 0x1000;
const guest = useGuest('insmod /modules/pioctl.ko', { kernelArgs: 'kmemleak=on' });

const STORM = `
  banks="/dev/pioctl/gpio /dev/pioctl/gpio /dev/pioctl/plain"
  for seed in 1 2 3 4; do stress $seed 25000 3 $banks >/tmp/counts$seed & done
  cd /sys/bus/platform/drivers/pioctl
  rounds=0
  while [ $rounds -le 5 ] || [ $(cat /tmp/counts? | wc -l) -lt 4 ]; do
    rounds=$((rounds + 1))
    stress $((100 + rounds)) 1000000 0 $banks &
    usleep 150000
    for device in 1e780000.port-a 10002000.plain; do echo $device >unbind; echo $device >bind; done
    usleep 50000
    kill -9 $!
  done
  wait
  echo $rounds`;

test('100,000 random ioctls, with unbinds and kills, stay inside the bank', async () => {
  let rounds;
  const trace = await guest.qemu.busTrace(GPIO - MARGIN, 2 * MARGIN, async () => {
    rounds = Number(await guest.sh(STORM));
  });
  const counts = (await guest.sh('cat /tmp/counts?')).split('\n').map((line) => line.split(' '));
  const [done, refused, gone] = [0, 1, 2].map((i) => counts.reduce((sum, row) => sum + +row[i], 0));
  process.stdout.write(
    `${JSON.stringify({ done, refused, gone, rounds, accesses: trace.length })}\n`,
  );

  expect(done + refused).toBe(100_000);
  expect(Math.min(done, refused, trace.length)).toBeGreaterThan(10_000);
  expect(Math.min(gone, rounds)).toBeGreaterThan(5);
  expect(trace.filter((access) => !/^(read|write)32 0x10[01][048c] /.test(access))).toEqual([]);
});

test('nothing has leaked, and the driver unloads', async () => {
  const file = '/sys/kernel/debug/kmemleak';
  // An object is reported once it is five seconds old, and has been unreferenced in two scans.
  const scan = `echo scan >${file}`;
  expect(await guest.sh(`rmmod pioctl; sleep 5; ${scan}; ${scan}; cat ${file}`)).toBe('');
  expect(await guest.sh('cat /proc/modules /proc/interrupts')).not.toMatch(/pioctl| gpio$/m);
});
