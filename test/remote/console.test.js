// What pioctl may find at the far end of a serial line.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { buildAgent } = require('../support/agent');
const { cli } = require('../support/cli');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const agent = buildAgent(file('agent'));
let cable, port;

beforeEach(async () => {
  cable = spawn('python3', [path.join(__dirname, 'serial-line.py')]);
  port = String(await once(cable.stdout, 'data')).trim();
});
afterEach(() => cable.stdin.end());

/** Has the shell run `first` and begin `then`, and reads a word. */
async function readAfter(first, then = ':') {
  const done = file(`done${cable.pid}`);
  const descriptor = fs.openSync(port, fs.constants.O_WRONLY | fs.constants.O_NOCTTY);
  fs.writeSync(descriptor, `${first}; : >${done}; ${then}\r`);
  fs.closeSync(descriptor);
  while (!fs.existsSync(done)) await sleep(10);
  return cli(`read -t file:${file('bank', 'ABCD')} 0 --via serial:${port},agent=${agent}`);
}

test('a shell that does not echo will do', async () => {
  expect(await readAfter('stty -echo')).toEqual({ status: 0, out: '0x44434241\n', err: '' });
});

test.each([
  ['board login: ', /wants a login/],
  ['=> ', /at a boot loader/],
])('the prompt "%s" is named, and gets no command', async (prompt, message) => {
  const typed = file(`typed${cable.pid}`, '');
  const loop = `while read -r line; do echo "$line" >>${typed}; printf '${prompt}'; done`;
  expect(await readAfter(':', loop)).toMatchObject({
    status: 1,
    err: expect.stringMatching(message),
  });
  expect(fs.readFileSync(typed, 'utf8')).toMatch(/^(#quit\n)+$/);
});

test('a dead line is named as such', async () => {
  cable.stdin.write('down\n');
  await once(cable.stdout, 'data');
  expect(await cli(`read -t dev:a 0 --via serial:${port} --link-timeout 1s`)).toMatchObject({
    status: 1,
    err: expect.stringMatching(/no answer came from the console; check the cable/),
  });
});
