// Usage: node scenarios.js SCENARIO BANK_FILE PIPE
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const { isMainThread, parentPort, Worker } = require('node:worker_threads');
const fc = require('fast-check');
const { c, defineIoctl, openBank, openDevice } = require('pioctl');
const addon = require('../../dist/native/addon').addon();

const [scenario, bankFile, pipe] = process.argv.slice(2);
const READ_WRITE = 3;
const FIONREAD = 0x541b;

const descriptorCount = () => fs.readdirSync('/proc/self/fd').length;

const scenarios = {
  async junkArguments() {
    const detached = new Uint8Array(8);
    structuredClone(detached.buffer, { transfer: [detached.buffer] });
    const junk = fc.oneof(
      { weight: 4, arbitrary: fc.constantFrom(0, 1, 2, 4, 8, 0n, 8188, 8192) },
      fc.constantFrom(
        -1,
        0.5,
        NaN,
        2 ** 32,
        2 ** 53,
        1n << 64n,
        -1n,
        4096n,
        '\0',
        detached,
        () => {},
      ),
      fc.constantFrom(undefined, null, {}, [0], [1e9], Symbol.iterator, new Float64Array(4)),
      fc.uint8Array({ maxLength: 90 }),
    );
    // "duplicate" is left out: with "write", it would scribble on this process's own output.
    const names = Object.keys(addon).filter(
      (name) => typeof addon[name] === 'function' && name !== 'duplicate',
    );
    const calls = fc.tuple(
      fc.constantFrom(...names),
      fc.array(junk, { minLength: 1, maxLength: 5 }),
    );

    let accepted = 0;
    for (const [name, args] of fc.sample(calls, { seed: 1, numRuns: 50_000 })) {
      const handle = addon.open(bankFile, READ_WRITE);
      const mapping = addon.map(handle, 0n, 8192, accepted % 2);
      try {
        await addon[name](...args);
        accepted++;
      } catch (error) {
        assert.match(error.name, /^(Type|Range)Error$/, `${name}: ${error}`);
      }
      for (const release of [() => addon.unmap(mapping), () => addon.close(handle)]) {
        try {
          release();
        } catch (error) {
          assert.match(error.message, /not open/);
        }
      }
    }
    assert.ok(accepted > 500, `only ${accepted} calls got past the checks`);
  },

  staleViews() {
    const handle = addon.open(bankFile, READ_WRITE);
    assert.ok(addon.map(handle, 8192n, 4, true) < 0, 'a mapping past the end is refused');
    const mapping = addon.map(handle, 0n, 8192, true);
    const words = new Uint32Array(addon.view(mapping));
    const cells = new Int32Array(addon.wordCells());
    const writeWord = (index, to = mapping) => (cells.set([to, index, 0]), addon.storeWord());
    for (const args of [[2048], [-1], [0, -1], [0, addon.map(handle, 0n, 4, false)]])
      assert.throws(() => writeWord(...args), RangeError);
    addon.unmap(mapping);
    assert.throws(() => writeWord(0), RangeError);
    assert.equal(words.length, 0);
    assert.throws(() => Atomics.load(words, 0));
    assert.throws(() => addon.load(mapping, 0, 4), /not open/);
  },

  ioctlPage() {
    const device = openDevice(bankFile);
    const size = defineIoctl({ direction: 'read', linux: FIONREAD, layout: c.i32 });
    const layout = c.struct({ size: c.i32, first: c.u32, second: c.u32 });
    const wide = defineIoctl({ direction: 'read-write', linux: FIONREAD, layout });
    const reentrant = {
      first: 1,
      get second() {
        return device.call(size);
      },
    };
    assert.deepEqual(device.call(wide, reentrant), { size: 8192, first: 1, second: 8192 });
    assert.deepEqual(device.call(wide, {}), { size: 8192, first: 0, second: 0 });
    const short = defineIoctl({ direction: 'read', linux: FIONREAD, layout: c.u16 });
    assert.throws(() => device.call(short), { errnoName: 'EFAULT' });
  },

  openAndClose() {
    const held = () => [
      descriptorCount(),
      fs.readFileSync('/proc/self/maps', 'utf8').includes(bankFile),
    ];
    const before = held();
    for (let i = 0; i < 100_000; i++) {
      const bank = openBank(`file:${bankFile}`);
      bank.write32(0, i);
      bank.close();
      if (i % 10 === 0) assert.throws(() => openBank(`file:${pipe}`));
    }
    assert.deepEqual(held(), before);
  },

  async workers() {
    const start = async () => {
      const worker = new Worker(__filename, { argv: process.argv.slice(2) });
      await once(worker, 'message');
      await worker.terminate();
    };
    await start();
    const before = descriptorCount();
    await Promise.all(Array.from({ length: 8 }, start));
    assert.equal(descriptorCount(), before);
    assert.ok(!fs.readFileSync('/proc/self/maps', 'utf8').includes(bankFile));
  },
};

/** Leaves one of everything open or under way. */
function busyWorker() {
  const mapping = addon.map(addon.open(bankFile, READ_WRITE), 0n, 8192, true);
  addon.view(mapping);
  const reader = addon.open(pipe, READ_WRITE);
  addon.watch(reader, () => {});
  const again = () =>
    addon
      .ioctlAsync(reader, FIONREAD, new Uint8Array(4), [], 4, 4, addon.newCancellation())
      .then(again);
  again();
  parentPort.postMessage('busy');
}

if (isMainThread) Promise.resolve(scenarios[scenario]()).then(() => console.log('done'));
else busyWorker();
