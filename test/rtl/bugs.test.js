// Each fault is planted in Verilog, and must be named.
const { loadMap, openMap, testMemory, testRegisters } = require('pioctl');
const { design, useScratch } = require('./rig');

useScratch();

async function withBug(bug, work) {
  const board = openMap(loadMap(design('bugs.yaml')), `rtl:${design('bugs.v')}`);
  try {
    board.write({ 'port.bug': bug });
    return await work(board);
  } finally {
    board.close();
  }
}

const faultsOf = (cases) => cases.flatMap(({ faults }) => faults);
const testAll = async (board) => faultsOf(await testRegisters(board, [], { write: true }));
const testRam = async (board) => faultsOf(await testMemory(board.blocks.core.bank, 0x400, 0x400));

test('a clean design passes, and is left as it was found', () =>
  withBug(0, async (board) => {
    const { bank } = board.blocks.core;
    const contents = () => [...bank.readBlock(0, 4), ...bank.readBlock(0x400, 256)];
    const before = contents();
    const cases = await testRegisters(board, [], { write: true });
    expect(faultsOf(cases)).toEqual([]);
    expect(cases.at(-1).notes.join()).toMatch(/ticks changes by itself/);
    expect(await testRam(board)).toEqual([]);
    expect(contents()).toEqual(before);
  }));

test.each([
  [1, ['ctrl bit 17 is stuck at 0']],
  [2, ['ctrl reads 0x00000018, but its reset value is 0x00000010', 'ctrl bit 3 is stuck at 1']],
  [3, ['ctrl bits 8 and 9 are shorted']],
  [4, [expect.stringMatching(/^div.value reads/), 'div aliases ctrl']],
  [5, ['version reads 0x00000020, but its reset value is 0x00000021']],
  [6, ['version bits 3:0 are read-only, but took a write']],
  [8, ['pending bits 1:0 were set by a write of 1']],
  [10, ['a write to ctrl changes div bit 4']],
  [11, ['ctrl bits 0 and 1 are swapped']],
  [12, [expect.stringMatching(/^div.value reads/), 'div bit 0 is inverted']],
])('register bug %d', async (bug, faults) => expect(await withBug(bug, testAll)).toEqual(faults));

test.each([
  [0, []],
  [7, ['pending bit 0 does not clear on a write of 1']],
  [9, ['pending bit 0 was cleared by a write of 0']],
])('flag bug %d, with a flag pending', (bug, faults) =>
  withBug(bug, async (board) => {
    for (const level of [1, 0]) board.write({ 'port.raise': level });
    expect((await testAll(board)).filter((fault) => !fault.includes('reset value'))).toEqual(
      faults,
    );
  }),
);

test.each([
  [20, 'data line 13 is stuck at 0'],
  [21, 'data line 31 is stuck at 1'],
  [22, 'data lines 4 and 5 are shorted'],
  [23, 'data line 9 is open'],
  [24, 'address line 5 is stuck or open: words 0x20 apart are one'],
  [25, 'address line 8 is stuck or open: words 0x100 apart are one'],
  [26, 'address lines 3 and 4 are shorted'],
  [27, 'address lines 6 and 7 are shorted'],
  [28, 'the byte enables are ignored: a write of one byte changes the whole word'],
  [29, 'byte enable 2 is stuck on'],
  [30, 'byte enable 1 is stuck off, or data lines 15:8 are all dead'],
  [31, 'byte enables 2 and 3 are swapped'],
  [32, 'the word at 0x554: bit 6 is bad'],
])('memory bug %d', async (bug, fault) => expect(await withBug(bug, testRam)).toEqual([fault]));
