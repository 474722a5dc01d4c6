// Starts "pioctl ui" and a browser.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { createInterface } = require('node:readline');
const { chromium } = require('playwright-core');

const MAIN = join(__dirname, '../../dist/cli/main.js');

const launch = () =>
  chromium.launch({ executablePath: process.env.PIOCTL_CHROMIUM ?? '/usr/bin/chromium' });

/**
 * `errors()` gives the lines of its standard error, which has the trace. That is a file, because a
 * pipe may deliver an access later than the page shows its result.
 */
async function startUi(words) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'pioctl-'));
  const log = join(folder, 'errors');
  const descriptor = fs.openSync(log, 'a');
  const child = spawn(process.execPath, [MAIN, 'ui', ...words], {
    stdio: ['ignore', 'pipe', descriptor],
  });
  fs.closeSync(descriptor);
  let last;
  const errors = () => last ?? fs.readFileSync(log, 'utf8').split('\n').slice(0, -1);
  const ended = once(child, 'close').then(([status]) => {
    last = errors();
    fs.rmSync(folder, { recursive: true });
    return status;
  });
  const [url] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    ended.then(() => []),
  ]);
  if (!url) throw new Error(errors().join('\n'));
  return { url, errors, stop: () => (child.kill('SIGINT'), ended) };
}

module.exports = { launch, MAIN, startUi };
