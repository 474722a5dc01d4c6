// One call, in an optimised loop, on a mapped file.
const fs = require('node:fs');
const v8 = require('node:v8');
const { c, defineIoctl, loadMap, openBank, openDevice, openMap } = require('pioctl');
const { loop, output, race, report, work, zeroedFile } = require('./measure');

const peer = (name) => require(`${process.env.PEERS}/node_modules/${name}`);
const ROUNDS = 15;
const FIONREAD = 0x541b;
const file = zeroedFile('bank', 4096);
const fd = fs.openSync(file, 'r+');

const inC = (kind, count) => () => Number(output(work('peer'), [kind, file, count]));
const inPython = (call) => () => {
  const script = `import periphery, sys, timeit
it = periphery.MMIO(0, 4096, path=sys.argv[1])
print(timeit.timeit(lambda: it.${call}, number=50000) * 1e9 / 50000)`;
  return Number(output('/usr/bin/python3', ['-c', script, file]));
};

const bank = openBank(`file:${file}`);
fs.writeFileSync(
  work('map.yaml'),
  'blocks: { b: { address: 0, registers: { r: { offset: 4, fields: { f: { bits: "7:4" }, g: { bits: 8 }, h: { bits: "23:16" } } } } } }',
);
const register = openMap(loadMap(work('map.yaml')), `file:${file}`).blocks.b.registers.r;
const field = register.fields.f;
const mmap = peer('@riaskov/mmap-io');
const buffer = mmap.map(4096, mmap.PROT_READ, mmap.MAP_SHARED, fd);
const readField = loop(5e6, field, 'it.read()');

report(
  'Mapped read',
  'ns',
  race(ROUNDS, {
    'Atomics.load': loop(5e6, new Uint32Array(buffer.buffer), 'Atomics.load(it, i & 15)'),
    read32: loop(5e6, bank, 'it.read32(4 * (i & 15))'),
    'named field': readField,
    '@riaskov/mmap-io (not one access)': loop(5e6, buffer, 'it.readUInt32LE(4 * (i & 15))'),
    'python-periphery': inPython('read32(4)'),
    C: inC('read', 5e7),
  }),
  { read32: 1.3, 'named field': 1.5 },
);

report(
  'Other mapped reads',
  'ns',
  race(ROUNDS, {
    read32: loop(5e6, bank, 'it.read32(4 * (i & 15))'),
    read16: loop(5e6, bank, 'it.read16(2 * (i & 15))'),
    read8: loop(5e6, bank, 'it.read8(i & 15)'),
    "a register's read": loop(5e6, register, 'it.read()'),
    'readFields, of three': loop(1e6, register, 'it.readFields().g'),
  }),
  { read16: 1.3, read8: 1.3, "a register's read": 1.5, 'readFields, of three': 5 },
);

function reportHeap(what, run) {
  global.gc();
  const profiler = new v8.GCProfiler();
  profiler.start();
  const before = process.memoryUsage().heapUsed;
  run();
  const grown = process.memoryUsage().heapUsed - before;
  const collections = profiler.stop().statistics.length;
  console.log(`  ${what}: ${grown} bytes of heap, ${collections} collections`);
}

reportHeap('5,000,000 field reads', readField);

report(
  'Mapped write',
  'ns',
  race(ROUNDS, {
    'bare Node-API call': loop(2e6, require(work('bare.node')).store, 'it(i & 15, i)'),
    write32: loop(2e6, bank, 'it.write32(4 * (i & 15), i)'),
    'python-periphery': inPython('write32(4, 1)'),
  }),
  { write32: 1.3 },
);

report(
  "A register's mapped write",
  'ns',
  race(ROUNDS, {
    write32: loop(2e6, bank, 'it.write32(4, i)'),
    'by name': loop(2e6, register, 'it.write(i)'),
  }),
  { 'by name': 1.5 },
);

const writeField = loop(2e6, field, 'it.write(i & 15)');
report(
  'Mapped field write',
  'ns',
  race(ROUNDS, {
    'read32 and write32 by hand': loop(
      2e6,
      bank,
      'it.write32(4, (it.read32(4) & ~0xf0) | ((i & 15) << 4))',
    ),
    'named field': writeField,
    'modify of two fields': loop(1e6, register, 'it.modify({ f: i & 15, g: i & 1 })'),
  }),
  { 'named field': 1.5, 'modify of two fields': 3 },
);
reportHeap('2,000,000 field writes', writeField);

const device = openDevice(file);
const typed = (layout) => {
  const command = defineIoctl({ direction: 'read', linux: FIONREAD, layout });
  return loop(3e5, { device, command }, 'it.device.call(it.command)');
};
const untyped = (ioctl) =>
  loop(3e5, { ioctl, fd, out: Buffer.alloc(4) }, `it.ioctl(it.fd, ${FIONREAD}, it.out)`);
report(
  'One ioctl (FIONREAD)',
  'ns',
  race(ROUNDS, {
    'bare Node-API call, no arguments': loop(3e5, require(work('bare.node')).ioctl, 'it()'),
    'typed call': typed(c.i32),
    C: inC('ioctl', 3e5),
    'npm ioctl': untyped(peer('ioctl')),
    koffi: untyped(peer('koffi').load('libc.so.6').func('int ioctl(int, unsigned long, void*)')),
  }),
  { 'typed call': 1.15 },
);
