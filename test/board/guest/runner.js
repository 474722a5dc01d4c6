// Runs in the guest. Each line from the console is a function to call; the reply is one line too.
const assert = require('node:assert/strict');
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const readline = require('node:readline');
const v8 = require('node:v8');
const pioctl = require('pioctl');
const { cli } = require('../../support/cli');

const sh = (command) => execSync(command, { encoding: 'utf8', stdio: 'pipe' }).trimEnd();

const context = {
  assert,
  cli,
  fs,
  pioctl,
  sh,
  /** Kept from one call to the next. */
  state: {},
  load: (name) => require(name.startsWith('node:') ? name : path.join(__dirname, '../..', name)),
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

const reply = (message) => fs.writeSync(1, `\n@@${v8.serialize(message).toString('base64')}\n`);

async function serve() {
  reply({});
  for await (const line of readline.createInterface({
    input: fs.createReadStream('', { fd: 0 }),
  })) {
    const { source, args } = v8.deserialize(Buffer.from(line, 'base64'));
    try {
      reply({ value: await (0, eval)(source)(context, ...args) });
    } catch (error) {
      reply({ error: `${error.stack}` });
    }
  }
}

serve();
