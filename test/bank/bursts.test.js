// Blocks and FIFOs, on the backends that have a quicker way to run them.
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const { openBank } = require('pioctl');
const { buildAgent } = require('../support/agent');
const { scratchFolder } = require('../support/scratch');

const SIZE = 65536;
const file = scratchFolder();
const agent = file('agent');
beforeAll(() => buildAgent(agent));

describe.each([{}, { via: `exec:${agent}` }])('with %j', (options) => {
  test.each([8, 16, 32, 64])(
    'words of %i bits go there and back, from bytes at any alignment',
    (width) => {
      const bank = openBank(`file:${file('bank', Buffer.alloc(SIZE))}`, options);
      const bytes = randomBytes(10_001).subarray(1);
      bank.writeBlock(8, bytes, width);
      const words = bank.readBlock(8, (8 * bytes.length) / width, width);
      bank.writeFifo(0, words, width);
      expect([...bank.readFifo(0, 2, width)]).toEqual([words.at(-1), words.at(-1)]);
      bank.close();
      expect(Buffer.from(words.buffer).equals(bytes)).toBe(true);
      expect(
        fs
          .readFileSync(file('bank'))
          .subarray(8, 10_016)
          .equals(Buffer.concat([bytes, Buffer.alloc(8)])),
      ).toBe(true);
    },
  );
});

test('a bus error in a mapped block says how far it got, with what had come', () => {
  const bank = openBank(`file:${file('shrinking', Buffer.alloc(2 * SIZE, 1))}`);
  fs.truncateSync(file('shrinking'), SIZE);
  expect(() => bank.readBlock(SIZE - 8, 4)).toThrow(
    expect.objectContaining({ code: 'IO_ERROR', index: 2, results: [0x01010101, 0x01010101] }),
  );
  expect(() => bank.writeBlock(SIZE - 4, [1, 2])).toThrow(/word 1: .*bus error at 0x10000/);
  bank.close();
});

test.each(['writeBlock', 'readBlock'])(
  'on a link, %s costs at most 1.45 times its data',
  (call) => {
    const via = `exec:node ${require.resolve('../remote/slow-line')} ${agent} 100000000 ${file('counts')}`;
    const cost = () => {
      const bank = openBank(`file:${file('bank', randomBytes(SIZE))}`, { via });
      bank[call](0, call === 'readBlock' ? SIZE / 4 : randomBytes(SIZE));
      bank.close();
      const { out, back } = JSON.parse(fs.readFileSync(file('counts'), 'utf8'));
      return (out + back) / SIZE;
    };
    // If this machine keeps the agent waiting, a frame is rightly sent again. That can only add.
    expect(Math.min(cost(), cost(), cost())).toBeLessThanOrEqual(1.45);
  },
);

test.each(['readBlock', 'readFifo'])('%s fills an array that it is given, and no more', (call) => {
  const bank = openBank('sim:');
  const memory = openBank(`file:${file('into', Buffer.from('0102030405060708', 'hex'))}`);
  const words = new Uint32Array(4);
  expect(memory[call](0, words.subarray(1, 3)).buffer).toBe(words.buffer);
  expect([...words]).toEqual([0, 0x04030201, call === 'readFifo' ? 0x04030201 : 0x08070605, 0]);
  expect(memory[call](4, Buffer.alloc(2), 16).toString('hex')).toBe('0506');
  bank.write32(0x100, 0xfffe);
  expect([...bank[call](0x100, new Int16Array(1), 16)]).toEqual([-2]);
  expect(() => bank[call](0, new Uint16Array(2))).toThrow(/read into a Uint32Array/);
  expect(() => bank[call](0, Buffer.alloc(6))).toThrow(/not a whole number of 32-bit words/);
  expect(() => bank[call](0, Buffer.alloc(9).subarray(1))).toThrow(/does not start at/);
  expect(() => bank[call](0, [0, 0])).toThrow(
    /count must be a whole number or a typed array, not Array/,
  );
  for (const item of [bank, memory]) item.close();
});
