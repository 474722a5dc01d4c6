// What a raw disk of at least 4 MiB must do, whatever its sector size. Rigs run this file too.
const assert = require('node:assert/strict');
const crypto = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { openDisk, readImage, writeImage } = require('pioctl/storage');

const MIB = 2 ** 20;
const XZ =
  '/Td6WFoAAATm1rRGAgAhAQwAAACPmEGc//8XAXRdADgaSkMKJVj1s5Tw6rHKVs0SpWF03ntxT319hvQ3SadqwrfMM5' +
  '+ZviZxhvUMkKmRqt/MrFACPCyFEZo9tP54dnDG9dmFoUJ9gX8CkLLvp1NoE+Fev6lcdVrcTCk+n6EMQeBYK8VeUaLn' +
  'u9V45fQBfdydwAaYTZj92K/VkA/EJVP49ZE2MQWlsO5vwXBNRwzRkRGqrWAdus6xJxhcWYbpZlJYvul2rFnk5VsFCP' +
  'nH2q38+1IrdM0eWyBC+d1TPfgpZAk7gMsqbN+1O/DEvS5fqg8+S2ZCkBMO/xCT+HF4WfgLzf+VKEYPqfx83vuaMC5W' +
  'wI+F84OBwGXEJVP49ZE2MQWlsO5vwXBNRwzRkRGqrWAdus6xJxhcWYbpZlJYvul2rFnk5VsFCPnH2q38+1IrdM0eWy' +
  'BC+d1TPfgpZAk7gMsqbN+1O/DEvS5fqg8+S2ZCkBMO/xCT+HF4WfgLzf+VKEYPqfx83vuaMC5WwI+F84OBq+4v84AM' +
  'BwAGANfPcLMAAACs6WryjgzopgABnAOgloABrw0gFrHEZ/sCAAAAAARZWg==';

/** The same bytes each time. */
const noise = (length, seed = 0) =>
  crypto
    .createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16))
    .update(Buffer.alloc(length));
const same = (actual, expected) => assert.ok(actual.equals(expected), 'the bytes differ');

function contentsOf(target) {
  const disk = openDisk(target);
  try {
    return disk.readSync(0, disk.size);
  } finally {
    disk.close();
  }
}

const cases = {
  async 'any range is read and written, sync and async, and its neighbours are kept'(target) {
    const model = contentsOf(target);
    const disk = openDisk(target, { write: true });
    const ranges = [
      [model.length - 1, 1],
      [MIB - 3, 2 * MIB + 7],
      [8192, 4096],
      [4096, 5],
      [4000, 96],
      [510, 4],
      [7, 0],
    ];
    try {
      for (const [i, [offset, length]] of ranges.entries()) {
        const bytes = noise(length, i);
        if (i % 2) await disk.write(offset, bytes);
        else disk.writeSync(offset, bytes);
        bytes.copy(model, offset);
        same(i % 2 ? disk.readSync(offset, length) : await disk.read(offset, length), bytes);
      }
      // Writes to one sector that are started together must not undo each other.
      await Promise.all([1, 2, 3].map((at) => disk.write(at, Buffer.of((model[at] = at)))));
      await disk.flush();

      assert.throws(() => disk.writeSync(model.length - 1, Buffer.alloc(2)), {
        code: 'OUT_OF_RANGE',
      });
      await assert.rejects(disk.read(-1, 1), { code: 'INVALID' });
    } finally {
      disk.close();
    }
    assert.throws(() => disk.readSync(0, 1), { code: 'CLOSED' });
    same(contentsOf(target), model);
  },

  'a disk that was opened to read cannot write'(target) {
    const disk = openDisk(target);
    assert.throws(() => disk.writeSync(0, Buffer.alloc(1)), { code: 'READ_ONLY' });
    disk.close();
  },

  async 'an image goes to an unaligned offset, and comes back'(target, folder) {
    const [model, bytes] = [contentsOf(target), noise(2 * MIB + 1234, 9)];
    const [image, back] = ['image', 'back'].map((name) => path.join(folder, name));
    fs.writeFileSync(image, bytes);
    const last = {};
    await writeImage(image, target, {
      offset: 446,
      onProgress: ({ phase, done }) => (last[phase] = done),
    });
    assert.deepEqual(last, { write: bytes.length, verify: bytes.length });
    bytes.copy(model, 446);
    same(contentsOf(target), model);

    await readImage(target, back, { offset: 446, length: bytes.length });
    same(fs.readFileSync(back), bytes);
  },

  async 'a packed image is unpacked as it streams'(target, folder) {
    // "pioctl" and a newline, 300,000 times.
    const xz = Buffer.from(XZ, 'base64');
    const model = contentsOf(target);
    fs.writeFileSync(path.join(folder, 'image'), xz);
    assert.equal(await writeImage(path.join(folder, 'image'), target), 2_100_000);
    same(contentsOf(target), model.fill('pioctl\n', 0, 2_100_000));
  },

  async 'an image that does not fit is refused before the first byte'(target, folder) {
    const model = contentsOf(target);
    fs.writeFileSync(path.join(folder, 'image'), noise(MIB));
    await assert.rejects(
      writeImage(path.join(folder, 'image'), target, { offset: model.length - MIB + 1 }),
      { code: 'OUT_OF_RANGE' },
    );
    same(contentsOf(target), model);
  },

  async 'an interrupted write says exactly how far it got'(target, folder) {
    const model = contentsOf(target);
    const bytes = noise(model.length, 5);
    fs.writeFileSync(path.join(folder, 'image'), bytes);
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: () => stop.abort() };
    const error = await writeImage(path.join(folder, 'image'), target, options).catch(
      (reason) => reason,
    );
    assert.equal(error.code, 'INTERRUPTED');

    const [, done, from] = /(\d+) of \d+ bytes were written .* from byte (\d+)/
      .exec(error.message)
      .map(Number);
    assert.ok(done > 0 && done < bytes.length);
    assert.match(error.message, /partition table is wiped/);
    model.fill(0, 0, from);
    bytes.copy(model, from, from, from + done);
    same(contentsOf(target), model);
  },
};

module.exports = {
  caseNames: Object.keys(cases),
  contentsOf,
  noise,
  runCase: (name, ...args) => cases[name](...args),
};
