// Whatever the layout, a change reaches the fields that it names and no others.
const fc = require('fast-check');
const { defineMap, MapSimulator, openMap } = require('pioctl');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();

/** What a four-bit field holds after a write of `data`. */
const AFTER = {
  rw: (_, data) => data,
  wo: (_, data) => data,
  w1c: (old, data) => old & ~data,
  w1s: (old, data) => old | data,
  w1t: (old, data) => old ^ data,
  w0c: (old, data) => old & data,
  w0s: (old, data) => (old | ~data) & 15,
  w0t: (old, data) => (old ^ ~data) & 15,
  wc: () => 0,
  ws: () => 15,
};

const nibble = fc.nat(15);
const field = fc.record({
  access: fc.constantFrom('ro', 'rc', ...Object.keys(AFTER)),
  reset: nibble,
  held: nibble,
  given: fc.option(nibble, { nil: undefined, freq: 2 }),
});
const scenario = fc.record({
  fields: fc.array(field, { minLength: 1, maxLength: 4 }),
  width: fc.constantFrom(16, 32, 64),
  endian: fc.constantFrom('little', 'big'),
});

function specOf({ fields, width, endian }) {
  const specs = fields.map(({ access, reset }, i) => [
    `f${i}`,
    { bits: `${4 * i + 3}:${4 * i}`, access, reset },
  ]);
  return {
    blocks: {
      b: { registers: { r: { offset: 0, width, endian, fields: Object.fromEntries(specs) } } },
    },
  };
}

test('modify changes what it names and nothing else, or refuses before any access', () => {
  const outcomes = { done: 0, refused: 0 };
  fc.assert(
    fc.property(scenario, (item) => {
      const { fields } = item;
      const map = defineMap(specOf(item));
      const simulator = new MapSimulator(map);
      fields.forEach(({ held }, i) => simulator.set(`b.r.f${i}`, held));
      const isNamed = ({ access, given }) => given !== undefined && access in AFTER;
      fc.pre(fields.some(isNamed));

      const has = (test, ...accesses) => fields.some((f) => test(f) && accesses.includes(f.access));
      const [any, unnamed] = [() => true, (f) => !isNamed(f)];
      const canReadBack = has(any, 'rw') && !has(any, 'rc');
      const mustRefuse = has(unnamed, 'wc', 'ws') || (has(unnamed, 'rw', 'wo') && !canReadBack);

      const kinds = [];
      const { r } = openMap(map, 'sim:', { simulator, trace: ({ kind }) => kinds.push(kind) })
        .blocks.b.registers;
      const change = () =>
        r.modify(
          Object.fromEntries(fields.flatMap((f, i) => (isNamed(f) ? [[`f${i}`, f.given]] : []))),
        );
      outcomes[mustRefuse ? 'refused' : 'done']++;
      if (mustRefuse) {
        expect(change).toThrow(expect.objectContaining({ code: 'BAD_INPUT' }));
        return expect(kinds).toEqual([]);
      }

      change();
      expect(kinds.join()).toMatch(has(any, 'rc') ? /^write$/ : /^(read,)?write$/);
      const expected = (f) =>
        isNamed(f) ? AFTER[f.access](f.held, f.given) : f.access === 'wo' ? f.reset : f.held;
      expect(fields.map((_, i) => simulator.get(`b.r.f${i}`))).toEqual(fields.map(expected));
    }),
    { numRuns: 3000, seed: 1 },
  );
  expect(Math.min(outcomes.done, outcomes.refused)).toBeGreaterThan(300);
});

test('a dump reads a register only if that is harmless, and says so otherwise', () =>
  fc.assert(
    fc.asyncProperty(scenario, async (item) => {
      const path = file('map.json', JSON.stringify(specOf(item)));
      const { err } = await cli(`dump -t sim: -m ${path} --trace`);
      const accesses = item.fields.map(({ access }) => access);
      const isSkipped = accesses.includes('rc') || accesses.every((access) => access === 'wo');
      expect([/skipped b\.r/.test(err), /^read/m.test(err)]).toEqual([isSkipped, !isSkipped]);
    }),
    { numRuns: 200, seed: 1 },
  ));
