// Side effects that a vendor's file does not mark.
const { loadMap, openMap } = require('pioctl');
const { cli } = require('../support/cli');
const { ramTarget } = require('../support/ram-target');
const { scratchFolder } = require('../support/scratch');
const { at, fixture } = require('./helpers');

const file = scratchFolder();
const ram = ramTarget('ram', 0x100);
const on = async (map, line) => ({ ...(await cli(`${line} -t ram: -m ${map}`)), bus: ram.take() });

function svd(register, fields, description = '') {
  const each = Object.entries(fields).map(
    ([name, text], bit) =>
      `<field><name>${name}</name><description>${text}</description><bitRange>[${bit}:${bit}]</bitRange></field>`,
  );
  return file(
    'chip.svd',
    `<device><name>T</name><size>32</size><peripherals><peripheral><name>P</name>
    <baseAddress>0</baseAddress><registers><register><name>${register}</name>
    <description>${description}</description><addressOffset>0</addressOffset>
    <fields>${each.join('')}</fields></register>
    <register><name>OTHER</name><addressOffset>4</addressOffset></register>
    </registers></peripheral></peripherals></device>`,
  );
}

beforeEach(() => {
  ram.bytes.fill(0).writeUInt32LE(0x306);
  ram.take();
});

describe('what a description states', () => {
  test('keeps pending flags, with one warning', async () => {
    const script = file('twice', 'write P.CSR.EN=1\nwrite P.CSR.EN=0');
    const { bus, err } = await on(fixture('hints/w1c-in-description.svd'), `run ${script}`);
    expect(bus[1]).toBe('write32 0x0 0x7');
    expect(err.match(/taken as w1c/g)).toHaveLength(1);
  });

  test('keeps dump off a register that a read clears', async () => {
    const { bus, err } = await on(fixture('hints/read-clears-in-description.svd'), 'dump');
    expect([bus, err]).toEqual([[], expect.stringMatching(/P.ISR/)]);
  });

  test.each([
    ['Write 1 to clear.', 'plain', 'w1c'],
    ["Writing a '1' to this bit clears it", 'plain', 'w1c'],
    ['Set by hardware. Cleared by software writing 0.', 'plain', 'w0c'],
    ['Write one to toggle', 'plain', 'w1t'],
    ['This bit is cleared on read.', 'clear', 'store'],
    ['Cleared by writing 1 to the ICR register', 'plain', 'store'],
    ['It is not cleared on read.', 'plain', 'store'],
    ['Write 1 to clear the counter, write 0 to run it', 'plain', 'store'],
    ['Clears on read by application or debugger.', 'clear', 'store'],
    ["Read access to this core's RX FIFO", 'modify', 'store'],
    ['Read the RX FIFO level', 'plain', 'store'],
    ['Writing 1 to A clears it to 0.', 'plain', 'w1c'],
    ['Writing a 1 to the A bit clears it.', 'plain', 'w1c'],
    ['Writing 1 to B clears it to 0.', 'plain', 'store'],
    ['A read of this register returns the first character from the FIFO.', 'modify', 'store'],
    ['A read returns the number of words in the FIFO.', 'plain', 'store'],
    ['Clear to send', 'plain', 'store'],
  ])('"%s" reads as %s and writes as %s', (text, read, write) => {
    expect(at(loadMap(svd('R', { A: text, B: '' })), 'P.R.A')).toMatchObject({ read, write });
  });
});

describe('what only a name suggests', () => {
  const flags = () => svd('INTFLAG', { A: '', B: '', C: '' });

  test('warns when a 1 goes back, and the patch that it prints settles the doubt', async () => {
    const { status, bus, err } = await on(flags(), 'write P.INTFLAG.A=1');
    expect([status, bus[1]]).toEqual([0, 'write32 0x0 0x307']);
    const patched = file('patched.yaml', err.slice(err.indexOf('  version: 1')));
    expect(await on(patched, 'write P.INTFLAG.A=1 --strict')).toMatchObject({
      err: '',
      bus: expect.arrayContaining(['write32 0x0 0x301']),
    });
  });

  test('is silent when no 1 goes back, and on another register', async () => {
    ram.bytes.fill(0);
    expect((await on(flags(), 'write P.INTFLAG.A=1 P.OTHER:0=1')).err).toBe('');
  });

  test('is refused by --strict before any access', async () => {
    expect(await on(flags(), 'write --strict P.OTHER=1 P.INTFLAG.A=1')).toMatchObject({
      status: 2,
      bus: [],
    });
  });

  test('reaches the library through a callback', () => {
    const warnings = [];
    const board = openMap(loadMap(flags()), 'ram:', { onWarning: (text) => warnings.push(text) });
    for (const value of [1, 0]) board.blocks.P.registers.INTFLAG.fields.A.write(value);
    board.close();
    expect(warnings).toEqual([expect.stringMatching(/may be w1c/)]);
  });

  test('is all in the map that --suggest writes', async () => {
    const output = file('maps/suggested.yaml');
    await cli(`map check ${flags()} --suggest -o ${output}`);
    const { fields } = at(loadMap(output), 'P.INTFLAG');
    expect(fields.map(({ write, doubt }) => doubt ?? write)).toEqual(['w1c', 'w1c', 'w1c']);
  });

  test.each([
    ['CTRL', { EN: 'Enable', MODE: 'Mode', START: 'Starts it' }],
    ['INTEN', { OVF: 'Overflow flag enable', RXIF: 'Receive interrupt enable' }],
    ['OFFSET', { A: '', B: '' }],
  ])('does not include %s', async (name, fields) => {
    const { status, err } = await on(svd(name, fields), `write --strict P.${name}:0=1`);
    expect([status, err]).toEqual([0, '']);
  });
});

test('a reset value outside its mask serves for writes, but is not compared', async () => {
  const map = fixture('hints/reset-mask-zero.svd');
  expect((await on(map, 'write --reset-others P.CFG:4=1')).bus).toEqual(['write32 0x0 0x93']);
  expect(at(loadMap(map), 'P.CFG').unknownAtReset).toBe(0xffffffffn);
});
