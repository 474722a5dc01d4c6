const fs = require('node:fs');
const {
  DemoBoard,
  defineMap,
  MapSimulator,
  openBank,
  openMap,
  openPio,
  SimulatedPio,
  Simulator,
} = require('pioctl');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');
const { configurations, runCase, table } = require('./pio-contract');

const file = scratchFolder();

test.each(table)('%s', (_, index, name) => {
  const { channel, ...options } = configurations[index];
  const whole = new SimulatedPio(options);
  const simulator = new Simulator({ size: whole.size });
  const core = channel === 2 ? simulator.attach(0, whole).second : simulator.attach(0, whole);
  return runCase(index, name, {
    open: (options) => openPio('sim:', { simulator, ...options }),
    drive: (inputs) => (core.inputs = inputs),
    outputs: () => core.outputs,
  });
});

test('without the driver, the object keeps the latch, from the reset value on', () => {
  const path = file('pio', Buffer.alloc(16, 0xff));
  const pio = openPio(`file:${path}`, { width: 8, mode: 'inout', resetValue: 0x10 });
  pio.set(1);
  pio.toggle(2);
  expect(fs.readFileSync(path).readUInt32LE()).toBe(0x13);
  expect(() => pio.events()).toThrow(/has no interrupt/);
  pio.close();
});

test("the demo board's buttons give events", async () => {
  const simulator = new DemoBoard();
  const events = openBank('sim:', { simulator }).events();
  setTimeout(() => simulator.setButtons(4), 5);
  for await (const { status } of events) {
    expect(status).toBe(4);
    break;
  }
  expect(simulator.read(0x28, 32)).toBe(0);
  expect(await cli('events -t sim: --count 1 --timeout 5ms')).toMatchObject({ status: 1, out: '' });
});

test("a map's blocks have PIOs and events", async () => {
  const map = defineMap({
    blocks: { io: { pio: { width: 4, mode: 'inout' } }, dma: { address: 0x40, size: 4 } },
  });
  const simulator = new MapSimulator(map);
  const { io, dma } = openMap(map, 'sim:', { simulator }).blocks;
  simulator.set('io.data', 9);
  io.pio.set(2);
  expect([io.pio.read(), simulator.pio('io').outputs]).toEqual([9, 2]);

  const events = dma.bank.events();
  simulator.interrupt(6, 'dma');
  expect((await events.next()).value).toMatchObject({ status: 6, sequence: 1 });
});
