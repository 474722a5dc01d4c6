const { openBank, Simulator } = require('pioctl');
const { scratchFolder } = require('../support/scratch');
const { caseNames, runCase } = require('./contract');

const file = scratchFolder()('bank.bin', Buffer.alloc(0x3000));

// The backends that need a kernel of our own are in test/board/contract.test.js.
describe.each([
  ['the simulator', 'sim:', { simulator: new Simulator() }],
  ['a 32-bit-only simulator', 'sim:', { simulator: new Simulator({ widths: [32] }) }],
  ['a file', `file:${file}`, {}],
  ['a window across a page boundary', `file:${file}`, { window: { address: 0x1f84, size: 256 } }],
])('%s', (_, target, base) => {
  test.each(caseNames)('%s', (name) =>
    runCase(name, (options) => openBank(target, { ...base, ...options })),
  );
});
