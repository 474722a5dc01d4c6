// An image of 1 GiB, a quarter of it mapped, written to a file. bmaptool checks checksums and does not read back.
const fs = require('node:fs');
const { MAIN } = require('../test/support/cli');
const { milliseconds, output, race, report, work, zeroedFile } = require('./measure');

const image = zeroedFile('card.img', 2 ** 30);
const content = fs.readFileSync(process.execPath).subarray(0, 64 * 2 ** 20);
const descriptor = fs.openSync(image, 'r+');
for (let i = 0; i < 4; i++) fs.writeSync(descriptor, content, 0, content.length, i * 2 ** 28);
output('bmaptool', ['-q', 'create', image, '-o', `${image}.bmap`]);
output('sh', ['-c', `gzip -1 -k ${image} & xz -0 -k ${image} & zstd -q ${image}; wait`]);

const timed =
  (program, ...args) =>
  () => {
    zeroedFile('card', 2 ** 30);
    return milliseconds(() => output(program, [...args, work('card')], { stdio: 'pipe' }));
  };
for (const suffix of ['', '.gz', '.xz', '.zst']) {
  const ours = (...flags) =>
    timed(process.execPath, MAIN, 'disk', 'write', '-y', ...flags, image + suffix);
  const times = race(2, {
    bmaptool: timed('bmaptool', '-q', 'copy', image + suffix),
    'disk write --no-verify': ours('--no-verify'),
    'disk write': ours(),
  });
  report(`card.img${suffix}, with a block map`, 'ms', times, { 'disk write --no-verify': 1 });
}
