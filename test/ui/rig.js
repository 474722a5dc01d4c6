// Starts "pioctl ui" and a browser.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { join } = require('node:path');
const { createInterface } = require('node:readline');
const { chromium } = require('playwright-core');

const MAIN = join(__dirname, '../../dist/cli/main.js');

const launch = () =>
  chromium.launch({ executablePath: process.env.PIOCTL_CHROMIUM ?? '/usr/bin/chromium' });

/** `errors` fills with the lines of its standard error, which has the trace. */
async function startUi(words) {
  const child = spawn(process.execPath, [MAIN, 'ui', ...words]);
  const errors = [];
  createInterface(child.stderr).on('line', (line) => errors.push(line));
  const ended = once(child, 'close').then(([status]) => status);
  const [url] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    ended.then(() => []),
  ]);
  if (!url) throw new Error(errors.join('\n'));
  return { url, errors, stop: () => (child.kill('SIGINT'), ended) };
}

module.exports = { launch, MAIN, startUi };
