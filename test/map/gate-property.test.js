// Every command, on random maps. The judge knows only the map's text and the accesses on the bus.
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');
const { seeded } = require('../support/seeded');

const [MAPS, SPACE, BLOCK] = [250, 40, 24];
const WIDTHS = [8, 16, 32, 64];
const ACTING = ['rc', 'w1c', 'w1s', 'w1t', 'w0c', 'w0s', 'w0t', 'wc', 'ws'];
const PLAIN = ['rw', 'rw', 'rw', 'ro', 'wo'];

const file = scratchFolder();
const ram = ramTarget('ram', SPACE);
const { below, bits, pick } = seeded(20);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const hex = (value) => `0x${value.toString(16)}`;

function behaviour(isCrowded) {
  if (isCrowded) return { access: pick(['rw', 'rw', 'rw', 'ro', 'w1c', 'w0c']) };
  const access = pick(below(4) ? PLAIN : ACTING);
  return below(25) ? { access } : { access, read: pick(['modify', 'set', 'separate']) };
}

/** In a crowded map, registers lie on each other, and no read acts, so more writes get through. */
function randomRegister(isCrowded) {
  const width = pick(WIDTHS);
  const fields = [];
  for (let lsb = below(4); below(5) && lsb < width; lsb += below(6)) {
    const msb = Math.min(width - 1, lsb + below(12));
    fields.push([`f${fields.length}`, { bits: `${msb}:${lsb}`, ...behaviour(isCrowded) }]);
    lsb = msb + 1;
  }
  return {
    offset: isCrowded ? 0 : (below((8 * BLOCK) / width) * width) / 8,
    width,
    endian: pick(['little', 'big']),
    reset: hex(bits(width)),
    alternate: true,
    ...(fields.length ? { fields: Object.fromEntries(fields) } : behaviour(isCrowded)),
  };
}

function randomMap(isCrowded) {
  const named = (letter, count, make) =>
    Object.fromEntries(times(count, (i) => [letter + i, make()]));
  const block = () => ({
    address: 8 * below(3),
    size: BLOCK,
    alternate: true,
    registers: named('r', 1 + below(4), () => randomRegister(isCrowded)),
  });
  return { version: 1, blocks: named('b', 1 + below(3), block) };
}

/** The bits of the whole space, numbered from 0, that some bits of a word are. */
const spread = ({ address, width, endian }, lsb, msb) =>
  times(msb - lsb + 1, (i) => {
    const byte = (lsb + i) >> 3;
    return 8 * (address + (endian === 'big' ? width / 8 - 1 - byte : byte)) + ((lsb + i) & 7);
  });

function registersOf({ blocks }) {
  return Object.entries(blocks).flatMap(([block, { address, registers }]) =>
    Object.entries(registers).map(([name, spec]) => {
      const word = { ...spec, block, path: `${block}.${name}`, address: address + spec.offset };
      const parts = Object.entries(
        spec.fields ?? { '': { ...spec, bits: `${spec.width - 1}:0` } },
      ).map(([field, { access, read, bits: range }]) => {
        const [msb, lsb] = range.split(':').map(Number);
        const path = field ? `${word.path}.${field}` : word.path;
        return { path, access, read, size: msb - lsb + 1, bits: spread(word, lsb, msb) };
      });
      const acts = ({ access, read = access === 'rc' ? 'clear' : '' }) =>
        /clear|set|modify/.test(read);
      return { ...word, parts, readActs: parts.some(acts) };
    }),
  );
}

const meet = (a, b) => a.address < b.address + b.width / 8 && b.address < a.address + a.width / 8;
const same = (a, b) => a.address === b.address && a.width === b.width;

/**
 * `reads(access, register)` says whether the user asked for that read of that register.
 * `named` are the bits that the user gave values; 'all' for a whole register.
 */
function randomCommands(registers) {
  const register = pick(registers);
  const part = pick(register.parts);
  const value = hex(bits(part.size));
  const width = pick(WIDTHS);
  const raw = { width, address: (below((8 * SPACE) / width) * width) / 8 };
  const at = `-w ${width} ${raw.address}`;
  const bit = below(width);
  const exact = registers.filter((item) => same(item, raw));
  // Where registers of both byte orders share the word, the bit is that of either.
  const rawBits = (exact.length ? exact : [raw]).flatMap((word) => spread(word, bit, bit));
  const named = part.size === register.width ? 'all' : part.bits;
  const itself = (_, other) => other === register;
  const range = `${raw.address} ${(width / 8) * (1 + below((8 * (SPACE - raw.address)) / width))}`;

  return [
    [`read ${part.path}`, { reads: (access) => same(access, register) }],
    [`read ${at}`, { reads: (access) => same(access, raw) }],
    [`read ${at}:${bit}`, { reads: (access) => exact.length && same(access, raw) }],
    [`expect ${part.path}=${value}`, { reads: itself }],
    [`poll ${part.path}>=${value} --timeout 0`, { reads: itself }],
    [`expect ${at}=0`],
    [`poll ${at}:${bit}=1 --timeout 0`],
    [`watch -n 1 ${part.path}`],
    [`watch -n 1 ${at}`],
    [`watch -n 1 ${register.block}`],
    ['dump'],
    [`dump ${register.path}`],
    [`dump -w ${width} ${range}`],
    ['snapshot'],
    ['diff --reset'],
    [`write ${part.path}=${value}`, { named, keeps: register }],
    [`write ${part.path}=${value} --verify`, { named, keeps: register }],
    [`write ${part.path}=${value} --reset-others`, { named }],
    [
      `write ${part.path}=${value} --selected ${register.path}`,
      { named, keeps: register, only: register },
    ],
    [`write ${at}:${bit}=1`, { named: rawBits }],
    [`write ${at}=${hex(bits(width))} --verify`, { named: 'all' }],
  ];
}

function faultsOf(registers, before, { reads = () => false, named = [], keeps, only }) {
  const bitAt = (bytes, bit) => (bytes[bit >> 3] >> (bit & 7)) & 1;
  const faults = ram.log.flatMap(({ kind, offset, width, value }) => {
    const access = { address: offset, width };
    const met = registers.filter((item) => meet(item, access) && item === (only ?? item));
    if (kind === 'read')
      return met
        .filter((item) => item.readActs && !reads(access, item))
        .map(({ path }) => `read ${path}`);
    if (named === 'all') return [];

    const acts = ({ access: rule }, bit) => {
      const place = bit - 8 * offset;
      if (named.includes(bit) || !/^w[^o]/.test(rule)) return false;
      if (rule.length === 2) return true;
      return place >= 0 && place < width && String((value >> BigInt(place)) & 1n) === rule[1];
    };
    const parts = met.flatMap((item) => item.parts);
    return parts
      .filter((part) => part.bits.some((bit) => acts(part, bit)))
      .map(({ path }) => `acted on ${path}`);
  });
  const isChanged = (bit) =>
    named !== 'all' && !named.includes(bit) && bitAt(before, bit) !== bitAt(ram.bytes, bit);
  const changed = (keeps?.parts ?? []).filter(
    (part) => part.access === 'rw' && part.bits.some(isChanged),
  );
  return [...faults, ...changed.map(({ path }) => `changed ${path}`)];
}

test('no command reads a byte with a read effect, or makes a write that acts, unasked', async () => {
  const tally = [];
  for (let round = 0; round < MAPS; round++) {
    const spec = randomMap(round % 3 === 0);
    const [map, registers] = [file('map.json', JSON.stringify(spec)), registersOf(spec)];
    for (const [i, [line, asked = {}]] of randomCommands(registers).entries()) {
      const before = Buffer.from(times(SPACE, () => below(256)));
      before.copy(ram.bytes);
      ram.take();
      const { status, err } = await cli(`${line} -t ram: -m ${map}`);
      const faults = faultsOf(registers, before, asked);
      if (status === 2 && ram.log.length) faults.push('touched the bus, and then refused');
      if (/\n +at /.test(err)) faults.push(err);
      if (faults.length)
        throw new Error(`${line}: ${faults}\n${ram.take().join('\n')}\n${JSON.stringify(spec)}`);
      tally[i] = (tally[i] ?? 0) + (ram.log.length ? 1 : 0);
    }
  }
  // A gate that refused everything would pass the above.
  expect(Math.min(...tally)).toBeGreaterThan(MAPS / 10);
});
