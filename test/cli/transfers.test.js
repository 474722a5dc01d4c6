const { spawn, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { defineMap, dumpMemory, fillMemory, loadMemory, openBank, openMap } = require('pioctl');
const { UART } = require('../map/helpers');
const { cli, MAIN } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const ram = ramTarget('ram', 0x2000);
const chip = ramTarget('chip', 0x40, { endian: 'big', addressing: 'byte', width: 8 });
const counting = (length) =>
  Buffer.from(Array.from({ length }, (_, i) => (i * 7 + (i >> 8)) & 255));
const EIGHT = file('eight.bin', Buffer.from('0102030405060708', 'hex'));
const MAP = file(
  'map.yaml',
  `blocks:
  u:
    address: 0
    registers:
      rbr: { offset: 0, access: ro, read: modify }
      thr: { offset: 0, access: wo, alternate: true }
      dll: { offset: 0, alternate: true }
      flags: { offset: 4, access: w1c }
      mask: { offset: 4, alternate: true }
      id: { offset: 8, access: ro }
      cmd: { offset: 12, access: wo }
      mixed: { offset: 16, fields: { low: { bits: '7:0' }, high: { bits: '31:8', access: ro } } }
      4k: { offset: 20 }
  fir:
    address: 0x40
    registers:
      coef: { offset: 0, width: 16, count: 4, endian: big }
  mem: { address: 0x1000, size: 0x1000 }`,
);

async function on(line, terminal) {
  const result = await cli(`${line} -t ram: -m ${MAP}`, terminal);
  return { ...result, bus: ram.take() };
}

beforeEach(() => {
  ram.bytes.fill(0);
  ram.take();
});

test.each([
  [`load ${EIGHT} mem`, ['write32 0x1000 0x4030201', 'write32 0x1004 0x8070605']],
  [`load ${EIGHT} mem.1k -w 64`, ['write64 0x1400 0x807060504030201']],
  [
    `load ${EIGHT} mem -w 64 --swap --verify`,
    ['write64 0x1000 0x102030405060708', 'read64 0x1000 0x102030405060708'],
  ],
  [`load ${EIGHT} u.thr --fifo`, ['write32 0x0 0x4030201', 'write32 0x0 0x8070605']],
  [`load ${EIGHT} 0 --fifo`, ['write32 0x0 0x4030201', 'write32 0x0 0x8070605']],
  ['fill 6k 2 0xAB -w 8', ['write8 0x1800 0xab', 'write8 0x1801 0xab']],
  ['fill u.flags 4 1 --fifo', ['write32 0x4 0x1']],
  ['fill u.mask 4 1 --fifo --selected u.mask', ['write32 0x4 0x1']],
  ['fill u.4k 4 1', ['write32 0x14 0x1']],
  ['fill fir.coef 4 0x1234', ['write16 0x40 0x3412', 'write16 0x42 0x3412']],
  ['dump u.rbr 8 --fifo', ['read32 0x0 0x0', 'read32 0x0 0x0']],
  ['dump 0 4 --fifo', ['read32 0x0 0x0']],
  ['read 4k mem.1k', ['read32 0x1000 0x0', 'read32 0x1400 0x0']],
  ['read u.4k', ['read32 0x14 0x0']],
])('%s makes one access for each word', async (line, bus) => {
  expect(await on(line)).toMatchObject({ status: 0, err: '', bus });
});

test.each([
  [`load ${file('odd', 'abcde')} mem`, /5 bytes are not a whole number of 32-bit words/],
  [`load ${file('empty', '')} mem`, /no bytes/],
  [`load ${file('none')} mem`, /none/],
  [`load ${EIGHT} mem.0xFFC`, /out of range/],
  [`load ${EIGHT} mem.2`, /misaligned/],
  [`load ${EIGHT} u.mixed.low`, /is a field/],
  [`load ${EIGHT} u.thr --fifo --verify`, /cannot be read back/],
  [`load ${EIGHT} u.thr --fifo -w 8`, /has 32 bits/],
  [`load ${EIGHT} u.id --fifo`, /read-only/],
  ['fill 0 8 0', /writing u.flags, at 0x4, has side effects/],
  ['fill 0 4 0 --verify', /reading u.rbr/],
  ['fill 8 4 0', /u.id, at 0x8, is read-only/],
  ['fill 12 4 0 --verify', /u.cmd cannot be read back/],
  ['fill u.mask 4 1 --fifo', /u.flags, which shares its place/],
  ['fill 5 1 1 -w 8 --fifo', /u.flags/],
  ['fill mem 6 0', /multiple of 4/],
  ['fill mem 0 0', /not 0/],
  ['fill mem 4 0x100 -w 8', /does not fit/],
  ['fill mem 4 4k', /not a number/],
  ['fill mem 4kB 0', /4k or 1M/],
  ['dump u.dll 4 --fifo', /u.rbr, which shares its place/],
  ['dump 1 1 -w 8 --fifo', /u.rbr/],
  ['dump u.cmd 4 --fifo', /write-only/],
  ['dump u.rbr --fifo', /needs a length/],
  [`dump u --binary -o ${file('x')}`, /u.rbr/],
  [`dump 0x100 --binary -o ${file('x')}`, /give a length/],
  ['dump mem --binary --json', /not both/],
  [`dump mem --binary -o ${file.folder}`, /not a folder/],
  [`dump mem --binary -o ${file.folder}/no/such`, /no\/such/],
])('%s is refused before the first access', async (line, message) => {
  expect(await on(line)).toMatchObject({ status: 2, err: expect.stringMatching(message), bus: [] });
});

test('bytes are not sent to a terminal', async () => {
  const { status, err } = await on('dump mem --binary', { interactive: true });
  expect([status, err]).toEqual([2, expect.stringMatching(/terminal/)]);
});

test.each([8, 16, 32, 64])(
  'a mapped file gets the same bytes at %d bits, and gives them back',
  async (width) => {
    const [data, board] = [counting(0x18000), file('board', Buffer.alloc(0x19000))];
    const target = `-t file:${board} -w ${width}`;
    expect((await cli(`load ${file('in', data)} 4k --verify ${target}`)).status).toBe(0);
    expect(fs.readFileSync(board).equals(Buffer.concat([Buffer.alloc(0x1000), data]))).toBe(true);
    expect((await cli(`dump 4k 96k --binary -o ${file('out')} ${target}`)).status).toBe(0);
    expect(fs.readFileSync(file('out')).equals(data)).toBe(true);
  },
);

test('a file is bytes in the order of their addresses; a value is as read and write have it', async () => {
  await on(`load ${EIGHT} fir.coef`);
  expect((await on('read fir.coef0')).out).toBe('0x0102\n');
  expect((await on('dump fir.coef 8')).out).toBe('0x00000000: 0102 0304 0506 0708\n');
  await on(`dump fir.coef --binary -o ${file('out')}`);
  expect(fs.readFileSync(file('out'))).toEqual(fs.readFileSync(EIGHT));

  await cli(`load ${EIGHT} 1 -t chip: -w 32`);
  expect(chip.take()).toEqual(['write32 0x1 0x1020304', 'write32 0x5 0x5060708']);
});

test('where offsets count registers, so do lengths', async () => {
  const registers = 'a: { offset: 0, width: 16 }, b: { offset: 1, width: 16 }';
  const map = file(
    'chip.yaml',
    `blocks: { c: { addressing: register, registers: { ${registers} } } }`,
  );
  for (const target of ['chip:', 'sim:']) {
    const { err } = await cli(`fill c.0 2 5 -t ${target} -m ${map} --trace`);
    expect(err.trim().split('\n')).toEqual(
      [/write16.*0x0* /, /write16.*0x0*1 /].map((line) => expect.stringMatching(line)),
    );
  }
  expect((await cli(`fill c.0 2 5 -w 8 -t chip: -m ${map}`)).err).toMatch(/c.a has 16 bits/);
  chip.take();
});

test('verification names the first bad word, and ignores read-only bits', async () => {
  expect((await cli(`fill u.mixed 4 0xFFFFFFFF --verify -t sim: -m ${MAP}`)).status).toBe(0);
  await expect(fillMemory(openBank('sim:'), 0x40, 4, 7, { verify: true })).rejects.toMatchObject({
    code: 'MISMATCH',
    index: 0,
    message: 'verification failed at offset 0x40 (word 0): wrote 0x00000007, but read 0x50494F31',
  });
});

test('text and JSON are the same across the parts of a long dump', async () => {
  counting(0x2000).copy(ram.bytes);
  const words = Array.from({ length: 0x7ff }, (_, i) => ({
    offset: 4 * i,
    value: `0x${ram.bytes
      .readUInt32LE(4 * i)
      .toString(16)
      .toUpperCase()
      .padStart(8, '0')}`,
  }));
  expect((await cli('dump 0 0x1FFC --json -t ram:')).out).toBe(
    `${JSON.stringify(words, null, 2)}\n`,
  );
  const rows = (await cli('dump 0 0x1FFC -t ram:')).out.trimEnd().split('\n');
  expect(rows.flatMap((row) => row.split(' ').slice(1))).toEqual(
    words.map(({ value }) => value.slice(2)),
  );
  expect(rows.map((row) => parseInt(row))).toEqual(rows.map((_, i) => 16 * i));
});

test('what came out of a FIFO before a failure is kept', async () => {
  let count = 0;
  class Failing extends require('pioctl').SimpleBackend {
    info = { size: 4, widths: [16] };
    read() {
      if (++count > 300) throw new Error('the cable is out');
      return count;
    }
  }
  require('pioctl').registerTarget('failing', { width: 16, open: () => new Failing() });
  const { err } = await cli(`dump 0 4k --fifo --binary -o ${file('fifo.bin')} -t failing:`);
  const kept = fs.readFileSync(/what came is in (.*)/.exec(err)[1]);
  expect([kept.length, kept.readUInt16LE(598)]).toEqual([600, 300]);
});

test('what came from a chip that counts registers before a failure is shown', async () => {
  class Flaky extends require('pioctl').SimpleBackend {
    info = { size: 16, widths: [16] };
    read(offset) {
      if (offset === 2) throw new Error('the cable is out');
      return 0xa0 + offset;
    }
  }
  require('pioctl').registerTarget('flaky', { addressing: 'byte', open: () => new Flaky() });
  const map = file('flaky.yaml', 'blocks: { c: { addressing: register, size: 4 } }');
  const { out, err } = await cli(`dump c.0 4 -w 16 -t flaky: -m ${map}`);
  expect(err).toMatch(/4 of 8 bytes were read/);
  expect(out).toMatch(/00A0 00A1\n/);
});

test('loadMemory writes nothing if a late word has too many bits for its chip', async () => {
  const write = jest.fn();
  class Narrow extends require('pioctl').SimpleBackend {
    info = { size: 400, widths: [16], valueBits: 9 };
    read = () => 0;
    write = write;
  }
  require('pioctl').registerTarget('narrow', { addressing: 'register', open: () => new Narrow() });
  const bank = openBank('narrow:');
  await expect(loadMemory(bank, 0, new Uint16Array(400).fill(0x200, 399))).rejects.toMatchObject({
    code: 'VALUE_TOO_BIG',
  });
  expect(write).not.toHaveBeenCalled();
  bank.close();
});

describe('Ctrl-C', () => {
  /** Interrupts once, when the bar is first drawn. */
  function impatient() {
    const [handlers, shown] = [new Set(), []];
    const err = (text) => {
      if (shown.push(text) === 1) for (const handler of handlers) handler('signal');
    };
    const onInterrupt = (handler) => (handlers.add(handler), () => handlers.delete(handler));
    return { showsProgress: true, err, onInterrupt, shown };
  }

  test('says how far a write got', async () => {
    const terminal = impatient();
    const { status, bus } = await on('fill mem 4k 1', terminal);
    expect([status, bus.length]).toEqual([130, 256]);
    expect(terminal.shown.join('')).toMatch(
      /write +\[#+\.+\].*\n.*1024 of 4096 bytes were written, up to offset 0x400/,
    );
  });

  test('leaves the output file as it was, but keeps what came from a FIFO', async () => {
    const out = file('kept/out', 'old');
    expect((await on(`dump mem --binary -o ${out}`, impatient())).status).toBe(130);
    expect(fs.readdirSync(file('kept'))).toEqual(['out']);
    const terminal = impatient();
    await on(`dump u.rbr 4k --fifo --binary -o ${out}`, terminal);
    expect(fs.statSync(/is in (.*)/.exec(terminal.shown.join(''))[1]).size).toBe(1024);
    expect(fs.readFileSync(out, 'utf8')).toBe('old');
  });

  test('goes on to the clean-up of a script', async () => {
    const script = file('stop.pioctl', 'fill mem 4k 1\nwrite mem.0=2\ncleanup:\nwrite mem.0=3');
    const { status, bus } = await on(`run ${script}`, impatient());
    expect([status, bus.length, bus.at(-1)]).toEqual([130, 257, 'write32 0x1000 0x3']);
  });
});

test('a script loads what an earlier step dumps, and checks its length first', async () => {
  const copy = file('copy.bin', 'from an earlier run');
  const script = (to) =>
    file('copy.pioctl', `fill mem 8 9\ndump mem 8 --binary -o ${copy}\nload ${copy} ${to}`);
  expect(await on(`run ${script('mem.0xFFC')}`)).toMatchObject({ status: 2, bus: [] });
  expect((await on(`run ${script('mem.16')}`)).bus.slice(-2)).toEqual([
    'write32 0x1010 0x9',
    'write32 0x1014 0x9',
  ]);
});

test('the library moves bytes through the gate', async () => {
  const map = defineMap({
    blocks: { b: { size: 0x100, registers: { rx: { offset: 0, access: 'rc' } } } },
  });
  const board = openMap(map, 'ram:');
  await loadMemory(board, 'b.0x10', Int16Array.of(-1, 2), { width: 16, verify: true });
  expect(await dumpMemory(board, 0x10, 4)).toEqual(Buffer.from('ffff0200', 'hex'));
  await expect(dumpMemory(board, 0, 8)).rejects.toThrow(/b.rx/);
  await expect(dumpMemory(board, 0x10, 4, { FIFO: true })).rejects.toThrow(TypeError);
  await expect(loadMemory(board, 0x10, [1])).rejects.toThrow(TypeError);
  expect(await dumpMemory(board, 'b.rx', '1k', { fifo: true })).toHaveLength(1024);
});

describe('as a process', () => {
  const BIG = file('big', '');
  fs.truncateSync(BIG, 32 << 20);

  test('bytes come from standard input and go to standard output', () => {
    const [data, target] = [counting(0x20000), `file:${file('piped', Buffer.alloc(0x20000))}`];
    const run = (words, input) =>
      spawnSync(process.execPath, [MAIN, ...words.split(' '), '-t', target], { input });
    expect(run('load - 0', data).status).toBe(0);
    expect(run('dump 0 128k --binary').stdout.equals(data)).toBe(true);
  });

  test('a script dumps 32 MiB as text in a heap of 64', async () => {
    const script = file('big.pioctl', 'dump 0 32M');
    const words = ['--max-old-space-size=64', MAIN, 'run', script, '-t', `file:${BIG}`];
    const child = spawn(process.execPath, words, { stdio: ['ignore', 'pipe', 'inherit'] });
    let length = 0;
    for await (const chunk of child.stdout) length += chunk.length;
    expect(length).toBe((2 << 20) * 48);
  }, 60_000);

  test('a closed pipe ends a dump', async () => {
    const words = [MAIN, 'dump', 'uart.errors', '1T', '--fifo', '-t', 'sim:', '-m', UART];
    const child = spawn(process.execPath, words);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await new Promise((resolve) => child.on('exit', resolve))).toBe(0);
  }, 60_000);
});
