// A register that has been used takes shortcuts. One that is new cannot, so it is the oracle.
const fc = require('fast-check');
const { defineMap, openMap } = require('pioctl');

const fields = {
  mode: { bits: '1:0', values: { slow: 0, fast: 3 } },
  on: { bits: 2, reset: 1 },
  flag: { bits: 3, access: 'w1c' },
  busy: { bits: 4, access: 'ro' },
  trim: { bits: '15:8', signed: true },
  top: { bits: '31:28' },
};
const map = defineMap({ blocks: { b: { registers: { r: { offset: 0, fields } } } } });
const value = fc.oneof(
  { weight: 6, arbitrary: fc.nat(1) },
  fc.constantFrom(3, 15, 16, -1, 0.5, NaN, true, 'fast', 'FAST', 'none', 1n, null, undefined),
);
const input = fc.dictionary(fc.constantFrom(...Object.keys(fields), 'MODE', 'none'), value, {
  maxKeys: 2,
  noNullPrototype: true,
});

test('the accesses, results and refusals are the same', () => {
  const calls = fc.array(fc.tuple(fc.constantFrom('write', 'modify', 'readFields'), input), {
    minLength: 150,
    maxLength: 150,
  });
  const run = (list, isNew) => {
    const seen = [];
    const board = openMap(map, 'sim:', { trace: (access) => seen.push(access) });
    const { model, registers } = board.blocks.b;
    for (const [name, argument] of list) {
      const register = isNew ? board.register(model, model.registers[0]) : registers.r;
      try {
        seen.push(
          isNew && name === 'readFields'
            ? register.decode(register.read())
            : register[name](argument),
        );
      } catch (error) {
        seen.push(error.message);
      }
    }
    return seen;
  };
  fc.assert(
    fc.property(calls, (list) => void expect(run(list, false)).toEqual(run(list, true))),
    { seed: 1, numRuns: 20 },
  );
});
