// Batches and blocks through the driver, in the ARM guest.
const { Guest } = require('../test/board/rig/guest');
const { report } = require('./measure');

const inGuest = ({ pioctl, internal }) => {
  const bank = pioctl.openBank('dev:sram');
  const reads = Array.from({ length: 256 }, (_, i) => ({ op: 'read', offset: 4 * i }));
  const steps = internal('bank/check.js').toBatch(bank.info, reads);
  const encoded = internal('bank/batch-codec.js').encodeBatch(steps);
  const bytes = encoded.slice();
  const [device, { BATCH }] = [pioctl.openDevice('/dev/pioctl/sram'), internal('bank/abi.js')];
  const ways = {
    'single ioctls': () => reads.forEach(({ offset }) => bank.read32(offset)),
    batch: () => bank.batch(reads),
    "the batch's ioctl alone": () => device.send(BATCH, bytes),
  };
  const best = {};
  for (let round = 0; round < 400; round++) {
    bytes.set(encoded);
    for (const [name, way] of Object.entries(ways)) {
      const start = performance.now();
      way();
      best[name] = Math.min(best[name] ?? Infinity, 1000 * (performance.now() - start));
    }
  }
  return best;
};

/** dd's start is taken out, by timing it with nothing to copy too. */
const blocksInGuest = ({ pioctl, sh }) => {
  const [bank, size] = [pioctl.openBank('dev:large'), 2 ** 20];
  const words = new Uint32Array(size / 4);
  const best = (work) =>
    Math.min(
      ...[1, 2, 3, 4, 5].map(() => {
        const start = performance.now();
        work();
        return performance.now() - start;
      }),
    );
  const dd = (files) =>
    best(() => sh(`dd ${files} bs=64k count=16`)) - best(() => sh(`dd ${files} count=0`));
  return [
    {
      dd: dd('if=/dev/pioctl/large of=/dev/null'),
      readBlock: best(() => bank.readBlock(0, size / 4)),
      readFifo: best(() => bank.readFifo(0, size / 4)),
    },
    {
      dd: dd('if=/dev/zero of=/dev/pioctl/large conv=notrunc'),
      writeBlock: best(() => bank.writeBlock(0, words)),
      writeFifo: best(() => bank.writeFifo(0, words)),
    },
  ];
};

async function main() {
  const guest = new Guest();
  try {
    await guest.boot({});
    await guest.sh('insmod /modules/pioctl.ko banks=large:1048576');
    report('256 reads, under emulation', 'us', await guest.run(inGuest), { batch: 0.1 });
    const goals = { readBlock: 1.5, readFifo: 1.5, writeBlock: 1.5, writeFifo: 1.5 };
    for (const times of await guest.run(blocksInGuest))
      report('1 MiB through the driver, under emulation', 'ms', times, goals);
  } finally {
    await guest.qemu.stop();
  }
}

main();
