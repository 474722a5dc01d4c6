// The manual's programs: each must compile, and one that needs no hardware must run.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { blocksIn, PAGES } = require('./support/manual');
const { scratchFolder } = require('./support/scratch');
const { typeErrors } = require('./support/typescript');

const ROOT = path.join(__dirname, '..');
const NEEDS_HARDWARE = /'(dev:|\/dev\/)|requestLines/;
const file = scratchFolder();
const programs = PAGES.flatMap((page) =>
  blocksIn(page, 'js').map((text, i) => ({
    text,
    name: `${path.basename(page, '.md')}-${i + 1}.${text.includes('require(') ? 'cjs' : 'mjs'}`,
  })),
);

beforeAll(() => {
  fs.symlinkSync(ROOT, file('node_modules/pioctl'), 'junction');
  fs.symlinkSync(path.join(ROOT, 'examples'), file('examples'), 'junction');
  file('card.img', Buffer.alloc(1024));
});

test('those that need hardware compile', () => {
  const files = programs
    .filter(({ text }) => NEEDS_HARDWARE.test(text))
    .map(({ name, text }) => file(name, text));
  expect(files.length).toBeGreaterThan(3);
  expect(typeErrors(...files, { allowJs: true, checkJs: true })).toEqual([]);
});

test.each(programs.filter(({ text }) => !NEEDS_HARDWARE.test(text)))(
  '$name runs',
  ({ name, text }) => {
    const options = { cwd: file.folder, encoding: 'utf8' };
    expect(spawnSync(process.execPath, [file(name, text)], options)).toMatchObject({
      status: 0,
      stderr: '',
    });
  },
);
