const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const { largeSvd } = require('../test/support/large-svd');

const work = (name) => path.join(process.env.WORK, name);

function zeroedFile(name, size) {
  fs.writeFileSync(work(name), '');
  fs.truncateSync(work(name), size);
  return work(name);
}

/** The largest of PIOCTL_CORPUS, if that is set. */
function largestSvd() {
  const folder = path.join(process.env.PIOCTL_CORPUS ?? work('none'), 'svd');
  const files = fs.existsSync(folder)
    ? fs.readdirSync(folder).filter((name) => name.endsWith('.svd'))
    : [];
  const [largest] = files
    .map((name) => path.join(folder, name))
    .sort((a, b) => fs.statSync(b).size - fs.statSync(a).size);
  if (!largest) fs.writeFileSync(work('large.svd'), largeSvd(2));
  return largest ?? work('large.svd');
}

function milliseconds(call) {
  const start = performance.now();
  call();
  return performance.now() - start;
}

/** Each loop is compiled apart, so that none learns from another's types. Gives ns for a call. */
function loop(count, subject, expression) {
  const run = new Function(
    'it',
    'count',
    `let sum = 0;
    for (let i = 0; i < count; i++) sum ^= ${expression};
    return sum;`,
  );
  for (let i = 0; i < 20; i++) run(subject, Math.min(10_000, count / 20));
  return () => (1e6 * milliseconds(() => run(subject, count))) / count;
}

const output = (program, args, options) =>
  execFileSync(program, args.map(String), { encoding: 'utf8', ...options });

/** Runs the contestants in turn, `rounds` times, and gives each one's best: noise only adds time. */
function race(rounds, contestants) {
  const results = Object.entries(contestants).map(([name, run]) => ({ name, run, times: [] }));
  for (let round = 0; round < rounds; round++) {
    for (const { run, times } of results) times.push(run());
  }
  return Object.fromEntries(results.map(({ name, times }) => [name, Math.min(...times)]));
}

/** Prints each time against the first. A goal is the greatest ratio that is allowed. */
function report(title, unit, times, goals = {}) {
  const [base] = Object.values(times);
  console.log(`\n${title}`);
  for (const [name, time] of Object.entries(times)) {
    const ratio = time / base;
    const goal = goals[name];
    const verdict = goal ? `  goal ${goal}x: ${ratio <= goal ? 'met' : 'MISSED'}` : '';
    const figures = `${time.toFixed(1).padStart(9)} ${unit} ${ratio.toPrecision(3).padStart(8)}x`;
    console.log(`  ${name.padEnd(36)}${figures}${verdict}`);
  }
}

module.exports = { largestSvd, loop, milliseconds, output, race, report, work, zeroedFile };
