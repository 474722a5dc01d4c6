const { loadMap, openMap } = require('pioctl');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');
const { UART } = require('./helpers');

const file = scratchFolder();
const ram = ramTarget('ram', 0x200);
const MAP = file(
  'board.yaml',
  `blocks:
  sysid:
    address: 0x10
    owner: altera_avalon_sysid_qsys
    registers:
      id: { offset: 0, access: ro, reset: 0xACD51302 }
      timestamp: { offset: 4, access: ro, reset: 0x5000 }
  motor: { address: 0x20, registers: { speed: { offset: 0 } } }`,
);
const ID_READS = ['read32 0x10 0xacd51302', 'read32 0x14 0x5000'];
const on = (line) => cli(`${line} -t ram: -m ${MAP}`);
const rebuild = () => ram.bytes.writeUInt32LE(0x6000, 0x14);

beforeEach(() => {
  ram.bytes.fill(0).writeBigUInt64LE(0x5000_acd51302n, 0x10);
  ram.take();
});

test('--check-id reads the ID once, just before the first write', async () => {
  const script = file('s', 'read motor.speed\nwrite motor.speed=1\nwrite 0x20=2\n');
  expect((await on(`run ${script} --check-id`)).status).toBe(0);
  expect(ram.take()).toEqual([
    'read32 0x20 0x0',
    ...ID_READS,
    'write32 0x20 0x1',
    'write32 0x20 0x2',
  ]);
});

test.each(['write motor.speed=1', 'write --verify 0x20:0=1'])(
  'with a stale map, "%s" writes nothing',
  async (line) => {
    rebuild();
    expect(await on(`${line} --check-id`)).toMatchObject({
      status: 1,
      err: expect.stringContaining('sysid.timestamp reads 0x00006000, but the map has 0x00005000'),
    });
    expect(ram.take().join()).not.toContain('write');
  },
);

test("nor does a script's clean-up, whose addresses are just as wrong", async () => {
  rebuild();
  await on(`run ${file('s', 'write motor.speed=1\ncleanup:\nwrite motor.speed=0\n')} --check-id`);
  expect(ram.take().join()).not.toContain('write');
});

test('it says so when it cannot check', async () => {
  expect((await cli(`write -t ram: -m ${UART} --check-id uart.ctrl=1`)).err).toMatch(
    /knows no system ID/,
  );
  ramTarget('one', 4, {});
  expect(await cli(`write -t one: -m ${MAP} --block motor --check-id speed=1`)).toMatchObject({
    status: 2,
    err: expect.stringContaining('cannot reach sysid'),
  });
});

test('doctor -m compares the two', async () => {
  expect(await on('doctor')).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^ok +system ID/),
  });
  rebuild();
  expect(await on('doctor')).toMatchObject({
    status: 1,
    out: expect.stringMatching(/^problem +system ID .*another design.*\n +cure: /),
  });
});

test('so does the library', () => {
  const board = openMap(loadMap(MAP), 'ram:', { checkId: true });
  expect(board.checkId()).toEqual(['sysid']);
  rebuild();
  const mismatch = expect.objectContaining({ code: 'MISMATCH' });
  expect(() => board.blocks.motor.registers.speed.write(1)).toThrow(mismatch);
  expect(() => board.write({ 'motor.speed': 1 })).toThrow(mismatch);
  expect(ram.bytes.readUInt32LE(0x20)).toBe(0);
});
