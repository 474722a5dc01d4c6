// The paths that have a shortcut, as QEMU's bus sees them.

/** `at` is two 32-bit registers that hold what is written; `narrow` is one that answers reads of any width. */
function fastPathCases(guest, { base, at, narrow }, target, options) {
  const traceOf = (place, work, ...args) =>
    guest.qemu.busTrace(place, 0x1000, () => guest.run(work, ...args));
  const [first, second] = [at, at + 4].map((offset) => `0x${offset.toString(16)}`);

  test('blocks and FIFOs are one access a word', async () => {
    const trace = await traceOf(
      base,
      ({ pioctl, assert }, target, options, at) => {
        const bank = pioctl.openBank(target, options);
        bank.writeBlock(at, Uint32Array.of(0x1200, 0x3400));
        assert.deepEqual([...bank.readBlock(at, new Uint32Array(2))], [0x1200, 0x3400]);
        bank.writeFifo(
          at,
          Uint32Array.from({ length: 1100 }, (_, i) => i),
        );
        assert.deepEqual([...new Set(bank.readFifo(at, 1100))], [1099]);
        bank.close();
      },
      target,
      options,
      at,
    );
    expect(trace).toEqual([
      ...[
        `write32 ${first} 0x1200`,
        `write32 ${second} 0x3400`,
        `read32 ${first} 0x1200`,
        `read32 ${second} 0x3400`,
      ],
      ...Array.from({ length: 1100 }, (_, i) => `write32 ${first} 0x${i.toString(16)}`),
      ...Array(1100).fill(`read32 ${first} 0x44b`),
    ]);
  });

  if (options.via) return;

  test('named fields are the same accesses the first time and after', async () => {
    const trace = await traceOf(
      base,
      ({ pioctl }, target, options, at) => {
        const registers = {
          r: {
            offset: at,
            fields: { a: { bits: '3:0' }, b: { bits: '7:4' }, c: { bits: '11:8' } },
          },
        };
        const board = pioctl.openMap(
          pioctl.defineMap({ blocks: { b: { registers } } }),
          target,
          options,
        );
        const { r } = board.blocks.b.registers;
        for (let i = 0; i < 3; i++) {
          r.write({ c: 7 });
          r.modify({ a: 1, b: 2 });
          r.fields.a.write(3);
          r.readFields();
          r.write(0);
        }
        board.close();
      },
      target,
      options,
      at,
    );
    const round = [
      'write 700',
      'read 700',
      'write 721',
      'read 721',
      'write 723',
      'read 723',
      'write 0',
    ];
    expect(trace).toEqual(
      [...round, ...round, ...round].map((step) => step.replace(' ', `32 ${first} 0x`)),
    );
  });

  if (!narrow) return;

  test('narrow reads keep their widths, in a loop that is optimised', async () => {
    const trace = await traceOf(
      narrow.base,
      ({ pioctl }, target, options) => {
        const bank = pioctl.openBank(target, options);
        for (let i = 0; i < 10_000; i++) (bank.read8(0), bank.read16(0));
        bank.readFifo(0, 1, 8);
        bank.readFifo(0, 1, 16);
        bank.close();
      },
      narrow.target,
      narrow.options ?? {},
    );
    expect(trace).toHaveLength(20_002);
    expect(
      trace.findIndex((access, i) => !access.startsWith(i % 2 ? 'read16 0x0 ' : 'read8 0x0 ')),
    ).toBe(-1);
  });
}

module.exports = { fastPathCases };
