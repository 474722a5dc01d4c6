// Seeded damage to what our own parsers read. Each must accept it or refuse it as bad input.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { loadMap } = require('pioctl');
const { UART } = require('./map/helpers');
const { cli } = require('./support/cli');
const { withProgram } = require('./support/needs');
const { scratchFolder } = require('./support/scratch');
const { seeded } = require('./support/seeded');

const file = scratchFolder();
const { below, pick, bits } = seeded(11);
const PIECES = [
  ...'.:=[]_-+#"\' \t\n\\\0\ufeffé٣',
  ...['0x', '0b', '64', '-1', '1e3', '9'.repeat(30), '__proto__', 'constructor', 'cleanup:', '--'],
];

function damageText(text) {
  for (let edits = 1 + below(3); edits--;) {
    const at = below(text.length + 1);
    text = text.slice(0, at) + (below(3) ? pick(PIECES) : '') + text.slice(at + below(3));
  }
  return text;
}

/** A crash is a message of the engine's own, or a stack. */
const CRASH = /\n\s+at |undefined|is not a function|Cannot (read|convert|mix)|Invalid array|NaN/;

withProgram('dtc')('blobs', () => {
  test('20,000 damaged ones', () => {
    const source = path.join(__dirname, 'board/rig/banks.dtso');
    const good = execFileSync('dtc', ['-q', '-@', '-I', 'dts', '-O', 'dtb', source]);
    let accepted = 0;
    for (let round = 0; round < 20_000; round++) {
      const blob = Buffer.from(below(10) ? good : good.subarray(0, 8 + below(good.length)));
      const word = pick([0, 1, 2, 3, 9, 0xffffffff, 0x7ffffffc, blob.length, Number(bits(32))]);
      blob.writeUInt32BE(word, 4 * below(below(4) ? blob.length >> 2 : 2));
      try {
        loadMap(file('blob', blob));
        accepted++;
      } catch (error) {
        if (error.code !== 'BAD_INPUT') throw error;
      }
    }
    expect(accepted).toBeGreaterThan(1000);
    expect(accepted).toBeLessThan(19_000);
  });
});

test.each([
  [
    'references',
    () => [
      'write',
      damageText(
        pick(['uart.ctrl.mode=fast', 'uart.ctrl:7:4=0b1010', '0x100:3=1', 'uart.0x0=0xA_B']),
      ),
    ],
  ],
  [
    'scripts',
    () => [
      'run',
      file(
        'script',
        damageText(
          'write uart.ctrl.enable = 1 # on\nexpect uart.ctrl.enable=1\necho "a b"\ncleanup:\nread 0x100:3:0\n',
        ),
      ),
    ],
  ],
])('1,500 damaged %s touch nothing when they are refused', async (_, invent) => {
  const statuses = new Set();
  const blank = Buffer.alloc(0x118);
  for (let round = 0; round < 1500; round++) {
    const [command, word] = invent();
    const board = file('board', blank);
    const { status, err } = await cli([command, '-t', `file:${board}`, '-m', UART, '--', word]);
    const isUntouched = status !== 2 || fs.readFileSync(board).equals(blank);
    expect({ word, err, isUntouched }).toEqual({
      word,
      err: expect.not.stringMatching(CRASH),
      isUntouched: true,
    });
    statuses.add(status);
  }
  expect([...statuses]).toEqual(expect.arrayContaining([0, 2]));
});
