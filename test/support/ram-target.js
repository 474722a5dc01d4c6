const { registerTarget, SimpleBackend } = require('pioctl');

/** Registers NAME: as plain memory. `log` has each access, by its address in the whole target. */
function ramTarget(name, size, traits = { layout: 'space' }) {
  const ram = { bytes: Buffer.alloc(size), log: [], opens: 0, closes: 0 };
  const lanes = (offset, width) => ram.bytes.subarray(offset, offset + width / 8);
  class Ram extends SimpleBackend {
    info = { size, widths: [8, 16, 32, 64] };

    read(offset, width) {
      const value = lanes(offset, width).reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
      ram.log.push({ kind: 'read', offset, width, value });
      return value;
    }

    write(offset, width, value) {
      ram.log.push({ kind: 'write', offset, width, value: BigInt(value) });
      const bytes = lanes(offset, width);
      bytes.forEach((_, i) => (bytes[i] = Number((BigInt(value) >> BigInt(8 * i)) & 0xffn)));
    }

    close() {
      ram.closes++;
    }
  }
  registerTarget(name, { ...traits, open: () => (ram.opens++, new Ram()) });

  /** The log since the last call, as in "write8 0x100 0x1". */
  ram.take = () =>
    ram.log
      .splice(0)
      .map(({ kind, offset, width, value }) =>
        [kind + width, ...[offset, value].map((number) => `0x${number.toString(16)}`)].join(' '),
      );
  return ram;
}

module.exports = { ramTarget };
