const fs = require('node:fs');
const { UART } = require('../map/helpers');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const onFile = `-t file:${file('board')} -m ${UART}`;
const ctrl = () => fs.readFileSync(file('board')).readUInt32LE(0x100);

beforeEach(() => {
  const bytes = Buffer.alloc(0x118);
  bytes.writeUInt32LE(0xfe83, 0x100);
  file('board', bytes);
});

test('names work in any case, and piped output is bare', async () => {
  const { out } = await cli(
    `read ${onFile} UART.Ctrl uart.ctrl.mode ctrl.trim uart.match[1] uart.0x0:7:4 0x100`,
  );
  expect(out).toBe('0x0000FE83\n0x1\n0xFE\n0x0000\n0x8\n0x0000FE83\n');
});

test('a terminal gets decoded fields', async () => {
  const { out } = await cli(`read ${onFile} uart.ctrl`, { interactive: true });
  expect(out).toMatch(
    /^uart.ctrl = 0x0000FE83\n.*\n +\[3:1\] +mode +0x1 \(fast\)\n.*\n.*trim +0xFE \(-2\)\n$/,
  );
});

test.each([
  ['uart.ctrl.enable=0 uart.ctrl.mode=SLOW uart.ctrl.trim=-1', 0xff00],
  ['uart.ctrl.trim=0x80', 0x8003],
  ['uart.ctrl.overrun=1', 0xfe83],
  ['0x100:2=1', 0xfe07],
])('write %s is one write, and spares the flag unless it is named', async (refs, value) => {
  const { err } = await cli(`write ${onFile} --trace ${refs}`);
  expect([err.match(/^write/gm).length, ctrl()]).toEqual([1, value]);
});

test.each([
  ['write uart.ctrl=1 uart.ctlr=1', /did you mean ctrl/],
  ['write uart.ctrl=1 uart.ctrl.mode=fats', /did you mean fast/],
  ['write uart.ctrl=1 uart.ctrl.mode=8', /does not fit/],
  ['write uart.ctrl=1 uart.status.ready=1', /read-only/],
  ['write uart.ctrl=1 uart.status=1', /read-only/],
  ['write uart.ctrl=1 uart.tx.data=1', /write-only/],
  ['write -w 8 uart.ctrl=1', /has 32 bits/],
  ['write --verify uart.ctrl=1 uart.tx=1', /--verify/],
  ['read uart.errors uart.tx', /write-only/],
  ['read uart', /is a block/],
  ['dump 0x100 16', /uart.errors.*side effects/],
])('"%s" gives 2 and touches nothing', async (line, message) => {
  const { status, err } = await cli(`${line} ${onFile} --trace`);
  expect([status, ctrl(), /<-|->/.test(err)]).toEqual([2, 0xfe83, false]);
  expect(err).toMatch(message);
});

test('a value whose name is another number is not guessed', async () => {
  const map = file(
    'map',
    'blocks: { b: { registers: { r: { offset: 0, fields: { f: { bits: "3:0", values: { 8: 3, 64: 5 } } } } } } }',
  );
  expect((await cli(`write -t sim: -m ${map} b.r.f=8`)).err).toMatch(
    /ambiguous: write 0x8 .* or 0x3/,
  );
  expect((await cli(`write -t sim: -m ${map} --trace b.r.f=64`)).err).toMatch(/<- 0x00000005/);
});

test('dump skips what it must, and says so', async () => {
  const { out, err } = await cli('dump -t sim:', { env: { PIOCTL_MAP: UART } });
  expect(out).toBe(
    'uart.ctrl    0x00000000\nuart.status  0x00000001\nuart.match0  0x0000\nuart.match1  0x0000\n',
  );
  expect(err).toMatch(
    /skipped uart.tx: write-only\n.*skipped uart.errors: a read has side effects/,
  );
});

test('the demo board has names, and other targets need a map for them', async () => {
  expect((await cli('read -t sim: sysid.id')).out).toBe('0x50494F31\n');
  expect((await cli(`read -t file:${file('board')} uart.ctrl`)).err).toMatch(/needs a map/);
});

test('map show lists, filters, draws and prints JSON', async () => {
  const show = async (args) => (await cli(`map show ${UART} ${args}`)).out;
  expect(await show('uart.m*')).toBe(await show('match'));
  expect(await show('match')).toMatch(/^uart .*\n.*match0.*\n.*match1.*\n$/);
  expect(await show('uart.ctrl')).toMatch(/\| +trim +\|.*\| +mode +\|/);
  expect(JSON.parse(await show('--json')).blocks[0]).toMatchObject({
    address: '0x100',
    size: 22,
    registers: expect.arrayContaining([
      expect.objectContaining({ name: 'match1', offset: 20, width: 16 }),
    ]),
  });
});

test('map check and map export', async () => {
  expect((await cli(`map check ${UART}`)).status).toBe(0);
  const bad = file('bad', 'blocks: { b: { registers: { r: { offset: 1 } } } }');
  expect(await cli(`map check ${bad}`)).toMatchObject({
    status: 1,
    out: expect.stringContaining('misaligned'),
  });
  expect((await cli(`map check ${file('none')}`)).status).toBe(2);
  await cli(`map export ${UART} -o ${file('uart.h')}`);
  expect(fs.readFileSync(file('uart.h'), 'utf8')).toContain('#define UART_BASE 0x100u');
});
