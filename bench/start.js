// A whole process that reads one register.
const fs = require('node:fs');
const { MAIN } = require('../test/support/cli');
const { largeSvd } = require('../test/support/large-svd');
const { milliseconds, output, race, report, work, zeroedFile } = require('./measure');

const file = zeroedFile('bank', 4096);
fs.writeFileSync(work('empty.js'), '');
fs.writeFileSync(work('large.svd'), largeSvd(2));
const env = { ...process.env, PIOCTL_CACHE: work('cache') };
const whole =
  (program, ...args) =>
  () =>
    milliseconds(() => output(program, args, { env }));
const read = (...args) => whole(process.execPath, MAIN, 'read', '-t', `file:${file}`, ...args);

report(
  'Whole process',
  'ms',
  race(61, {
    'empty Node script': whole(process.execPath, work('empty.js')),
    'pioctl read': read('0'),
    'with a 2 MB SVD read before': read('-m', work('large.svd'), 'P0.R1'),
    memtool: whole('memtool', 'md', '-s', file, '0+4'),
  }),
  { 'pioctl read': 1.5, 'with a 2 MB SVD read before': 2 },
);
