// load, fill and dump, as QEMU's bus sees them.
const { useGuest } = require('./rig/guest');

const guest = useGuest('insmod /modules/pioctl.ko');
const SCRIPT = `
load /tmp/words 0x0c --verify
fill 0x0c 8 0
dump 0x0c 8 --binary -o /tmp/copy
load /tmp/words 0 --fifo
fill 0 8 7 --fifo
dump 0 8 --fifo --binary -o /tmp/copy`;

test.each(['dev:gpio', 'mem:0x1e780000+32'])('on %s, each word is one access', async (target) => {
  await guest.run(({ fs }, script) => {
    fs.writeFileSync('/tmp/words', Uint32Array.of(1, 2));
    fs.writeFileSync('/tmp/script', `write 4=0xffffffff${script}`);
  }, SCRIPT);
  const trace = await guest.traceGpio(({ cli }, line) => cli(line), `run /tmp/script -t ${target}`);
  expect(trace.slice(1)).toEqual([
    ...['write32 0xc 0x1', 'write32 0x10 0x2', 'read32 0xc 0x1', 'read32 0x10 0x2'],
    ...['write32 0xc 0x0', 'write32 0x10 0x0', 'read32 0xc 0x0', 'read32 0x10 0x0'],
    ...['write32 0x0 0x1', 'write32 0x0 0x2', 'write32 0x0 0x7', 'write32 0x0 0x7'],
    ...['read32 0x0 0x7', 'read32 0x0 0x7'],
  ]);
});
