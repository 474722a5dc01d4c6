// Runs inside a rig. Each line that comes in is a function to call; the reply is one line too.
// Usage: node runner.js [PORT], where the default is to use the console.
const assert = require('node:assert/strict');
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const readline = require('node:readline');
const v8 = require('node:v8');
const pioctl = require('pioctl');
const { cli } = require('../support/cli');

const sh = (command) => execSync(command, { encoding: 'utf8', stdio: 'pipe' }).trimEnd();

const context = {
  assert,
  cli,
  fs,
  pioctl,
  sh,
  storage: require('pioctl/storage'),
  /** Kept from one call to the next. */
  state: {},
  load: (name) => require(name.startsWith('node:') ? name : path.join(__dirname, '..', name)),
  internal: (name) => require(path.join(require.resolve('pioctl'), '..', name)),
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  /** The name of the errno that a call fails with. */
  errnoOf(call) {
    try {
      call();
      return 'no error';
    } catch (error) {
      return error.errnoName ?? error.code;
    }
  },
};

const socket = process.argv[2] && require('node:net').connect(process.argv[2], '127.0.0.1');
const send = (text) => (socket ? socket.write(text) : fs.writeFileSync(1, text));
const reply = (message) => send(`\n@@${v8.serialize(message).toString('base64')}\n`);

async function serve() {
  reply({});
  for await (const line of readline.createInterface(socket ?? fs.createReadStream('', { fd: 0 }))) {
    const { source, args } = v8.deserialize(Buffer.from(line, 'base64'));
    try {
      reply({ value: await (0, eval)(source)(context, ...args) });
    } catch (error) {
      reply({ error: `${error.stack}` });
    }
  }
}

serve();
