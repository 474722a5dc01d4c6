// 256 reads through the driver, in the ARM guest.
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

async function main() {
  const guest = new Guest();
  try {
    await guest.boot({});
    await guest.sh('insmod /modules/pioctl.ko');
    report('256 reads, under emulation', 'us', await guest.run(inGuest), { batch: 0.1 });
  } finally {
    await guest.qemu.stop();
  }
}

main();
