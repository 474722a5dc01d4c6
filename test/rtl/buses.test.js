const fs = require('node:fs');
const { openBank } = require('pioctl');
const { caseNames, runCase } = require('../bank/contract');
const { design, useScratch } = require('./rig');

const file = useScratch();

// The clock is slow, so that the waits in the contract are few cycles.
describe.each([
  ['avalon_ram,param=STYLE=0', false],
  ['avalon_ram,param=STYLE=1', false],
  ['avalon_ram,param=STYLE=2', false],
  ['pipelined_ram', true],
  ['axi_ram', true],
  ['apb_ram', true],
  ['wishbone_ram', true],
  ['stalling_ram', false],
  ['axi_ram,sim=verilator', true],
])('%s', (top, hasErrors) => {
  const log = file(`${top.replace(/\W/g, '_')}.log`);
  const target = `rtl:${design('ram.v')},top=${top},hz=100k,log=${log}`;
  // This one keeps the simulation running from case to case.
  let bank;
  beforeAll(() => (bank = openBank(target)));
  afterAll(() => bank.close());

  test.each(caseNames)('%s', (name) => runCase(name, (options) => openBank(target, options)));

  test('one access is one transaction, with the right byte enables', () => {
    file(`${top.replace(/\W/g, '_')}.log`, '');
    bank.write32(0x10, 0x11223344);
    bank.write16(0x12, 0xaabb);
    bank.write8(0x11, 0xcc);
    expect([bank.read32(0x10), bank.read16(0x12), bank.read8(0x11)]).toEqual([
      0xaabbcc44, 0xaabb, 0xcc,
    ]);
    bank.modify32(0x3fc, 1, 1);
    expect(fs.readFileSync(log, 'utf8').trim().split('\n')).toEqual([
      ...['write 4 1111', 'write 4 1100', 'write 4 0010', 'read 4', 'read 4', 'read 4'],
      ...['read 255', 'write 255 1111'],
    ]);
    expect(bank.info.size).toBe(0x400);
  });

  if (hasErrors) {
    test('an error response is an error, and the next access works', () => {
      expect(() => bank.read32(0x3f8)).toThrow(
        /32-bit read at 0x3F8 got an? (decode )?error response/,
      );
      expect(bank.read32(0x10)).toBe(0xaabbcc44);
    });
  }
});
