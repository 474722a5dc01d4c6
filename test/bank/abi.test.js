const abi = require('../../dist/bank/abi');
const { evaluateInC } = require('../support/compile-c');
const { scratchFolder } = require('../support/scratch');
const { abiFacts } = require('./abi-facts');

const file = scratchFolder();

test('our definitions match the header as a C compiler sees it', () => {
  const facts = abiFacts('linux');
  expect(Object.keys(facts).length).toBeGreaterThan(50);
  expect(evaluateInC(file, ['pioctl.h'], facts)).toEqual(facts);
});

test('released request numbers never change', () => {
  expect([abi.INFO, abi.READ, abi.WRITE, abi.MODIFY, abi.BATCH].map((c) => c.linux)).toEqual([
    0x8060ba00, 0xc020ba01, 0x4020ba02, 0xc020ba03, 0xc018ba04,
  ]);
});
