// What a PIO must do, in every configuration. A rig is { open(options), drive(inputs), outputs() }
// for a core that has just been reset. Guests run this file too.
const assert = require('node:assert/strict');

const COMMON = { width: 8, setClear: false, bitClearing: false, resetValue: 0 };
const OUTPUTS = [false, true].map((setClear) => ({ setClear, resetValue: 0x81 }));
const INPUTS = [
  { edge: 'rising', irq: 'edge', bitClearing: true },
  { edge: 'both', irq: 'edge', bitClearing: false },
];

const AVALON = [
  ...OUTPUTS.map((output) => ({ mode: 'output', ...output })),
  ...[...INPUTS, { edge: 'falling' }, { irq: 'level' }].map((input) => ({
    mode: 'input',
    ...input,
  })),
  ...['bidirectional', 'inout'].flatMap((mode) =>
    OUTPUTS.flatMap((output) => INPUTS.map((input) => ({ mode, ...output, ...input }))),
  ),
  { mode: 'inout', width: 32 },
].map((options) => ({ ...COMMON, ...options }));

const port = (mode) => ({ width: 8, mode, resetValue: mode === 'input' ? 0 : 0x81 });
const AXI = [
  { ...port('bidirectional') },
  { ...port('output'), second: port('input'), irq: 'edge' },
  { ...port('output'), second: port('input'), irq: 'edge', channel: 2 },
  { ...port('input'), second: port('bidirectional'), irq: 'edge', channel: 2 },
  { ...port('input'), second: port('output'), irq: 'edge', channel: 2 },
].map((options) => ({ ...COMMON, core: 'axi-gpio', ...options }));

/** Each is a core, and the channel of it that is tested. */
const configurations = [...AVALON, ...AXI];

/** What a Pio for that channel reports. */
function optionsOf({ channel, second, ...options }) {
  return channel === 2 ? { ...options, ...second } : { ...options, ...(second && { second }) };
}

const dataOf = ({ channel }) => (channel === 2 ? 8 : 0);
const unsupported = (call) => assert.throws(call, { code: 'UNSUPPORTED' });
const next = async (stream) => (await stream.next()).value;
const hasOutputs = ({ mode }) => mode !== 'input';

/** Each is the configurations that it applies to, and its check. */
const cases = {
  'it reports its options': [
    () => true,
    (pio, rig, options) => assert.deepEqual(JSON.parse(JSON.stringify(pio.options)), options),
  ],

  'outputs change from the latch, whatever the pins say': [
    hasOutputs,
    (pio, rig, { resetValue, mode, width }) => {
      if (mode !== 'output') rig.drive(0x5a);
      const top = 2 ** (width - 1);
      for (const [change, expected] of [
        [() => pio.set(0x02), resetValue | 0x02],
        [() => pio.write(0x30), 0x30],
        [() => pio.set(0x03), 0x33],
        [() => pio.clear(0x11), 0x22],
        [() => pio.toggle(0x06), 0x24],
        [() => pio.modify(0x0f, 0x59), 0x29],
        [() => pio.toggle(top), top + 0x29],
      ]) {
        change();
        assert.deepEqual([rig.outputs(), pio.readOutputs()], [expected, expected], String(change));
      }
    },
  ],

  'all users and raw writes share one latch': [
    hasOutputs,
    (pio, rig) => {
      pio.bank.write32(rig.data, 0x10);
      rig.open().set(0x01);
      pio.toggle(0x02);
      assert.equal(rig.outputs(), 0x13);
    },
  ],

  'each change is one write, and only an output port is read': [
    hasOutputs,
    (_, rig, { mode, setClear }) => {
      const seen = [];
      const pio = rig.open({ trace: ({ kind, offset }) => seen.push(`${kind} ${offset}`) });
      const update = [...(mode === 'output' ? [`read ${rig.data}`] : []), `write ${rig.data}`];
      pio.set(1);
      pio.clear(1);
      pio.toggle(1);
      assert.deepEqual(seen, [
        ...(setClear ? ['write 16', 'write 20'] : [...update, ...update]),
        ...update,
      ]);
    },
  ],

  'a read gives what the mode says': [
    () => true,
    (pio, rig, { mode }) => {
      if (mode !== 'output') rig.drive(0x55);
      if (mode !== 'input') pio.write(0x0f);
      if (mode === 'bidirectional') {
        pio.setDirection(0x03);
        pio.setDirection(0xc0, 0x41);
        assert.equal(pio.readDirection(), 0x42);
        assert.equal(pio.bank.read32(rig.data + 4), pio.options.core ? 0xbd : 0x42);
      }
      assert.equal(
        pio.read(),
        { input: 0x55, output: 0x0f, bidirectional: 0x17, inout: 0x55 }[mode],
      );
    },
  ],

  'what the core lacks is refused': [
    ({ width }) => width === 8,
    (pio, _, { mode, edge, irq }) => {
      if (mode === 'input') unsupported(() => pio.set(1));
      else assert.throws(() => pio.write(0x100), { code: 'VALUE_TOO_BIG' });
      if (mode !== 'bidirectional') unsupported(() => pio.setDirection(1));
      if (!edge) unsupported(() => pio.readEdges());
      if (!irq) unsupported(() => pio.events());
    },
  ],

  'edges stick until they are cleared': [
    ({ edge }) => edge,
    (pio, rig, { edge, bitClearing }) => {
      for (const inputs of [0b011, 0b110]) rig.drive(inputs);
      const expected = edge === 'falling' ? 0b001 : 0b111;
      assert.deepEqual([pio.readEdges(), pio.readEdges()], [expected, expected]);
      if (bitClearing) pio.clearEdges(0b010);
      else unsupported(() => pio.clearEdges(0b010));
      assert.equal(pio.readEdges(), bitClearing ? 0b101 : expected);
      pio.clearEdges();
      assert.equal(pio.readEdges(), 0);
    },
  ],

  'every reader gets its events, and none from before it came': [
    ({ irq, mode }) => irq === 'edge' && mode !== 'output',
    async (pio, rig, { core }) => {
      rig.drive(0x80);
      const low = pio.events({ mask: 0x01 });
      const all = pio.events();
      const start = process.hrtime.bigint();
      for (const inputs of [0x82, 0x83]) rig.drive(inputs);

      const events = [await next(all), await next(all), await next(low)];
      const brief = events.map(({ status, sequence, dropped }) => [status, sequence, dropped]);
      assert.deepEqual(brief, [
        [2, 1, 0],
        [1, 2, 0],
        [1, 1, 0],
      ]);
      assert.ok(start <= events[0].timestampNs && events[1].timestampNs <= process.hrtime.bigint());

      all.close();
      const enable = core ? 0x128 : 8;
      assert.equal(pio.bank.read32(enable), core && rig.data ? 2 : 1);
      low.close();
      assert.equal(pio.bank.read32(enable), 0);
    },
  ],

  'a slow reader is told what it lost': [
    ({ mode, edge, core }) => mode === 'input' && (core || edge === 'both'),
    async (pio, rig) => {
      const stream = pio.events();
      for (let i = 1; i <= 300; i++) rig.drive(i & 1);
      const [first, second] = [await next(stream), await next(stream)];
      assert.deepEqual([first.sequence, first.dropped, second.dropped], [45, 44, 0]);
    },
  ],

  "an AXI GPIO's status toggles, and serving it leaves it clear": [
    ({ core, irq, mode }) => core && irq && mode !== 'output',
    async (pio, rig) => {
      const [ISR, bit] = [0x120, rig.data ? 2 : 1];
      rig.drive(1);
      assert.equal(pio.bank.read32(ISR), bit);
      pio.bank.write32(ISR, 3);
      assert.equal(pio.bank.read32(ISR), bit ^ 3);
      const stream = pio.events();
      for (const inputs of [0, 4]) rig.drive(inputs);
      assert.deepEqual([(await next(stream)).status, (await next(stream)).status], [1, 4]);
      assert.equal(pio.bank.read32(ISR), bit ^ 3);
    },
  ],

  'a level fires once for each time that the reader comes back': [
    ({ irq }) => irq === 'level',
    async (pio, rig) => {
      const stream = pio.events();
      rig.drive(0x04);
      assert.equal((await next(stream)).sequence, 1);
      assert.equal((await next(stream)).sequence, 2);
      rig.drive(0);
      rig.drive(0x10);
      const { status, sequence } = await next(stream);
      assert.deepEqual([status, sequence], [0x10, 3]);
    },
  ],

  'an abort throws, and closing the bank ends the loop': [
    ({ mode, irq }) => mode === 'input' && irq,
    async (pio) => {
      await assert.rejects(pio.events({ signal: AbortSignal.timeout(10) }).next(), {
        name: 'TimeoutError',
      });
      const waiting = pio.events().next();
      pio.close();
      assert.equal((await waiting).done, true);
    },
  ],
};

/** Rows of a title, a configuration's index and a case's name. */
const table = configurations.flatMap((options, index) =>
  Object.keys(cases)
    .filter((name) => cases[name][0](optionsOf(options)))
    .map((name) => [
      `${Object.values({ ...optionsOf(options), second: '', channel: options.channel }).join(' ')}: ${name}`,
      index,
      name,
    ]),
);

async function runCase(index, name, rig) {
  const pios = [];
  const { channel } = configurations[index];
  const open = (options) => pios[pios.push(rig.open({ channel, ...options })) - 1];
  try {
    await cases[name][1](
      open(),
      { ...rig, open, data: dataOf({ channel }) },
      optionsOf(configurations[index]),
    );
  } finally {
    for (const pio of pios) pio.close();
  }
}

module.exports = { configurations, runCase, table };
