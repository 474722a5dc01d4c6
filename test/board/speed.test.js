const { useGuest } = require('./rig/guest');

const guest = useGuest('insmod /modules/pioctl.ko');

test('a batch of 256 reads has 10 times the rate of single ioctls', async () => {
  const { single, batch, block } = await guest.run(({ pioctl }) => {
    const bank = pioctl.openBank('dev:sram');
    const reads = Array.from({ length: 256 }, (_, i) => ({ op: 'read', offset: 4 * i }));
    const ways = {
      single: () => reads.map(({ offset }) => bank.read32(offset)),
      batch: () => bank.batch(reads),
      block: () => bank.readBlock(0, 256),
    };
    const best = {};
    for (let round = 0; round < 150; round++) {
      for (const [name, way] of Object.entries(ways)) {
        const start = performance.now();
        way();
        best[name] = Math.min(best[name] ?? Infinity, performance.now() - start);
      }
    }
    return best;
  });
  const line = (name, ms) =>
    `  ${name}: ${ms.toFixed(2)} ms, ${(single / ms).toFixed(1)}x the rate\n`;
  process.stdout.write(
    `\n256 reads, under emulation\n${line('single', single)}${line('batch', batch)}${line('readBlock', block)}`,
  );
  expect(single / batch).toBeGreaterThanOrEqual(10);
});
