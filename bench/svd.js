// A first import, in a new process. It also measures PIOCTL_BENCH_SVD, or else the largest of PIOCTL_CORPUS.
const fs = require('node:fs');
const { largeSvd } = require('../test/support/large-svd');
const { largestSvd, output, race, report, work } = require('./measure');

const BARE = "new (require('saxes').SaxesParser)().write(fs.readFileSync(file, 'utf8')).close()";

function compare(file, rounds, goals = { loadMap: 2 }) {
  const megabytes = {};
  const timed = (name, setUp, code) => () => {
    const script = `const file = process.argv[1]; ${setUp};
      const start = performance.now(); ${code};
      console.log(performance.now() - start, process.resourceUsage().maxRSS >> 10);`;
    const [time, memory] = output(process.execPath, ['-e', script, file]).split(' ').map(Number);
    megabytes[name] = memory;
    return time;
  };
  report(
    `First import of an SVD of ${(fs.statSync(file).size / 1e6).toFixed(1)} MB`,
    'ms',
    race(rounds, {
      'bare streaming parse': timed('bare', '', BARE),
      loadMap: timed('ours', "const { loadMap } = require('pioctl')", 'loadMap(file)'),
    }),
    goals,
  );
  console.log(`  peak memory: ${megabytes.ours} MiB, and ${megabytes.bare} MiB for the bare parse`);
}

fs.writeFileSync(work('large.svd'), largeSvd(2));
compare(work('large.svd'), 15);
fs.writeFileSync(work('large.svd'), largeSvd(20));
compare(work('large.svd'), 3, {});
const real = process.env.PIOCTL_BENCH_SVD ?? (process.env.PIOCTL_CORPUS && largestSvd());
if (real) compare(real, 15);
