// What every backend must do. `open(options)` gives a bank of at least 256 bytes that acts as RAM.
// Guests run this file too, so it uses node:assert and not jest.
const assert = require('node:assert/strict');

const refused = (code, call) => assert.throws(call, { name: 'RangeError', code });

const cases = {
  'a word reads back unsigned'(bank) {
    for (const value of [0, 1, 0x7fffffff, 0x80000000, 0xdeadbeef, 0xffffffff]) {
      bank.write32(0x10, value);
      assert.equal(bank.read32(0x10), value);
    }
  },

  'a negative int32 is its bit pattern'(bank) {
    bank.write32(0, 1 << 31);
    assert.equal(bank.read32(0), 2147483648);
    bank.modify32(0, ~0xff, ~0);
    assert.equal(bank.read32(0), 0xffffff00);
  },

  'each allowed width leaves its neighbours alone'(bank) {
    for (const width of bank.info.widths) {
      bank.writeBlock(0, Array(6).fill(0xffffffff), 32);
      bank[`write${width}`](8, width === 64 ? 0x0102030405060708n : 0x08);
      const expected = {
        8: [0xffffff08, 0xffffffff],
        16: [0xffff0008, 0xffffffff],
        32: [0x00000008, 0xffffffff],
        64: [0x05060708, 0x01020304],
      }[width];
      assert.deepEqual([...bank.readBlock(4, 4, 32)], [0xffffffff, ...expected, 0xffffffff]);
      assert.equal(bank[`read${width}`](8), width === 64 ? 0x0102030405060708n : 0x08);
    }
  },

  'a width that is not allowed is refused'(bank) {
    for (const width of [8, 16, 64, 24].filter((bits) => !bank.info.widths.includes(bits))) {
      refused('BAD_WIDTH', () => bank.read(0, width));
    }
  },

  'modify changes only the masked bits and returns the old value'(bank) {
    bank.write32(4, 0xaaaa5555);
    assert.equal(bank.modify32(4, 0x8000ff00, 0x12345678), 0xaaaa5555);
    assert.equal(bank.read32(4), 0x2aaa5655);
    if (!bank.info.widths.includes(64)) return;
    bank.write64(8, 1n << 63n);
    assert.equal(bank.modify64(8, 1n << 40n, 1n << 40n), 1n << 63n);
    assert.equal(bank.read64(8), (1n << 63n) | (1n << 40n));
  },

  'the last word is in range and the next is not'(bank) {
    const { size } = bank.info;
    bank.write32(size - 4, 7);
    assert.equal(bank.read32(size - 4), 7);
    for (const offset of [size, -4, Math.max(size, 2 ** 32), 2 ** 53]) {
      refused('OUT_OF_RANGE', () => bank.read32(offset));
      refused('OUT_OF_RANGE', () => bank.write32(offset, 0));
    }
  },

  'bad arguments touch nothing'(bank) {
    bank.write32(0, 0x11223344);
    // A chip's offsets need no alignment.
    if (!bank.info.addressing) {
      refused('MISALIGNED', () => bank.write32(2, 0));
      refused('MISALIGNED', () => bank.read32(1));
    }
    refused('INVALID', () => bank.read32(0.5));
    refused('INVALID', () => bank.read32(NaN));
    for (const value of [2 ** 32, -(2 ** 31) - 1, 1.5, NaN, 1n << 32n, -1n]) {
      refused('VALUE_TOO_BIG', () => bank.write32(0, value));
      refused('VALUE_TOO_BIG', () => bank.modify32(0, value, 0));
    }
    for (const junk of ['0', null, undefined, true, {}]) {
      assert.throws(() => bank.write32(0, junk), { name: 'TypeError' });
      assert.throws(() => bank.read32(junk), { name: 'TypeError' });
    }
    if (bank.info.widths.includes(8)) refused('VALUE_TOO_BIG', () => bank.write8(0, 0x1ff));
    assert.equal(bank.read32(0), 0x11223344);
  },

  'a batch runs in order'(bank) {
    const results = bank.batch([
      { op: 'write', offset: 0, width: 32, value: 0xf0 },
      { op: 'modify', offset: 0, width: 32, mask: 0x0f, value: 5 },
      { op: 'delay', durationMs: 1 },
      { op: 'poll', offset: 0, width: 32, mask: 1, value: 1, timeoutMs: 10 },
      { op: 'read', offset: 0, width: 32 },
    ]);
    assert.deepEqual(results, [undefined, 0xf0, undefined, 0xf5, 0xf5]);
    assert.deepEqual(bank.batch([]), []);
  },

  'a batch is checked whole before its first access'(bank) {
    bank.write32(0, 1);
    const write = { op: 'write', offset: 0, width: 32, value: 2 };
    assert.throws(() => bank.batch([write, { op: 'read', offset: 0.5 }]), { index: 1 });
    refused('TOO_LONG', () => bank.batch(Array(257).fill(write)));
    refused('TOO_LONG', () => bank.batch([write, { op: 'delay', durationMs: 10_001 }]));
    refused('INVALID', () =>
      bank.batch([write, { op: 'poll', offset: 0, width: 32, mask: 1, value: 2, timeoutMs: 1 }]),
    );
    assert.equal(bank.read32(0), 1);
    assert.equal(bank.batch(Array(256).fill(write)).length, 256);
  },

  'a failed batch says which operation it reached'(bank) {
    const operations = [
      { op: 'write', offset: 0, width: 32, value: 4 },
      { op: 'read', offset: 0, width: 32 },
      { op: 'poll', offset: 0, width: 32, value: 5, timeoutMs: 5 },
      { op: 'write', offset: 0, width: 32, value: 6 },
    ];
    const expected = { code: 'TIMEOUT', index: 2, results: [undefined, 4], lastValue: 4 };
    assert.throws(() => bank.batch(operations), expected);
    assert.equal(bank.read32(0), 4);
  },

  'delays and time-outs last at least as long as asked'(bank) {
    bank.write32(0, 0);
    // A simulation has its own clock.
    const leftMs = bank.clock.countDown(60);
    bank.batch([{ op: 'delay', durationMs: 30 }]);
    assert.throws(() => bank.poll(0, { width: 32, value: 1, timeoutMs: 30 }), { code: 'TIMEOUT' });
    assert.equal(leftMs(), 0);
    assert.equal(bank.poll(0, { width: 32, value: 0, timeoutMs: 0 }), 0);
  },

  async 'waitFor lets the event loop run, times out and aborts'(bank) {
    bank.write32(0, 0);
    setTimeout(() => bank.write32(0, 3), 20);
    assert.equal(await bank.waitFor(0, { width: 32, mask: 1, value: 1, timeoutMs: 60_000 }), 3);
    await assert.rejects(bank.waitFor(0, { width: 32, value: 0, timeoutMs: 10 }), {
      code: 'TIMEOUT',
    });
    const signal = AbortSignal.timeout(10);
    await assert.rejects(bank.waitFor(0, { width: 32, value: 0, timeoutMs: Infinity, signal }), {
      name: 'TimeoutError',
    });
  },

  'blocks and FIFOs are one access per word'(_, open) {
    const seen = [];
    const bank = open({ trace: (a) => seen.push(`${a.kind}${a.width} ${a.offset} ${a.value}`) });
    bank.writeBlock(4, Buffer.from([1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0]), 32);
    bank.writeFifo(0, [8, 9], 32);
    assert.deepEqual([...bank.readFifo(0, 2, 32)], [9, 9]);
    assert.deepEqual(seen, [
      ...['write32 4 1', 'write32 8 2', 'write32 12 3'],
      ...['write32 0 8', 'write32 0 9', 'read32 0 9', 'read32 0 9'],
    ]);

    seen.length = 0;
    refused('OUT_OF_RANGE', () => bank.writeBlock(bank.info.size - 4, [1, 2], 32));
    refused('VALUE_TOO_BIG', () => bank.writeFifo(0, [...Array(300).fill(1), 2 ** 32], 32));
    refused('MISALIGNED', () => bank.writeBlock(0, Buffer.alloc(5), 32));
    assert.deepEqual(seen, []);
    assert.equal(bank.readFifo(0, 300, 32).length, 300);
    assert.equal(seen.length, 300);
  },

  'a trace shows both halves of a modify and the reads of a poll'(plain, open) {
    plain.write32(0, 1);
    const seen = [];
    const bank = open({ trace: ({ kind, value }) => seen.push(`${kind} ${value}`) });
    bank.modify32(0, 2, 2);
    bank.batch([
      { op: 'modify', offset: 0, width: 32, mask: 1, value: 0 },
      { op: 'poll', offset: 0, width: 32, value: 2, timeoutMs: 0 },
    ]);
    assert.deepEqual(seen, ['read 1', 'write 3', 'read 3', 'write 2', 'read 2']);
  },

  'a read-only bank refuses every kind of write'(writable, open) {
    writable.write32(0, 9);
    const bank = open({ readOnly: true });
    for (const write of [
      () => bank.write32(0, 1),
      () => bank.modify32(0, 1, 0),
      () => bank.writeBlock(0, [1], 32),
      () => bank.writeFifo(0, [1], 32),
      () => bank.batch([{ op: 'write', offset: 0, width: 32, value: 1 }]),
    ]) {
      assert.throws(write, { code: 'READ_ONLY' });
    }
    assert.equal(bank.read32(0), 9);
  },

  async 'close is idempotent, and use after it throws'(bank) {
    bank.write32(0, 0);
    const waiting = bank.waitFor(0, { width: 32, value: 1, timeoutMs: 60_000 });
    bank.close();
    bank[Symbol.dispose]();
    assert.throws(() => bank.read32(0), { code: 'CLOSED' });
    assert.throws(() => bank.write32(0, 0), { code: 'CLOSED' });
    assert.throws(() => bank.batch([]), { code: 'CLOSED' });
    await assert.rejects(waiting, { code: 'CLOSED' });
  },
};

async function runCase(name, openBank) {
  const banks = [];
  const open = (options = {}) => banks[banks.push(openBank(options)) - 1];
  try {
    await cases[name](open(), open);
  } finally {
    for (const bank of banks) bank.close();
  }
}

module.exports = { caseNames: Object.keys(cases), runCase };
