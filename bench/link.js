// 64 KiB of random data, each way, over a relay that takes as long as 115200 baud does.
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const { buildAgent } = require('../test/support/agent');
const { cli } = require('../test/support/cli');
const { work, zeroedFile } = require('./measure');

const [SIZE, BAUD] = [65536, 115200];
const relay = require.resolve('../test/remote/slow-line');
const target = [
  '-t',
  `file:${zeroedFile('bank', SIZE)}`,
  '--via',
  `exec:node ${relay} ${buildAgent(work('agent'))} ${BAUD} ${work('counts')}`,
];
const verdict = (isMet) => (isMet ? 'met' : 'MISSED');

async function measure(words) {
  const start = performance.now();
  const { err } = await cli([...words, ...target]);
  if (err) throw new Error(err);
  const seconds = (performance.now() - start) / 1000;
  const { out, back } = JSON.parse(fs.readFileSync(work('counts'), 'utf8'));
  const [ratio, busy] = [(out + back) / SIZE, (Math.max(out, back) * 10) / BAUD / seconds];
  console.log(
    `  ${words[0]}: ${seconds.toFixed(1)} s; ${ratio.toFixed(2)}x the data, goal 1.45x: ${verdict(ratio <= 1.45)}; ` +
      `the line is ${(100 * busy).toFixed(0)}% busy, goal 90%: ${verdict(busy >= 0.9)}`,
  );
}

console.log('\n64 KiB over a link at 115200 baud, with its start');
fs.writeFileSync(work('data'), randomBytes(SIZE));
measure(['load', work('data'), '0']).then(() =>
  measure(['dump', '0', '64K', '--binary', '-o', work('back')]),
);
