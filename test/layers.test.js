// The compiler drops imports of types, so what is left in dist is what runs.
const fs = require('node:fs');
const path = require('node:path');

const [SRC, DIST] = ['src', 'dist'].map((name) => path.join(__dirname, '..', name));
const BUNDLES = ['main.js', 'program.js', 'disks.js', 'rest.js'].map((name) =>
  path.join('cli', name),
);
const filesIn = (folder, ending) =>
  fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(ending));

test('no module imports itself by way of others', () => {
  const importsOf = (file) =>
    Array.from(
      fs.readFileSync(path.join(DIST, file), 'utf8').matchAll(/require\(["'](\.[^"']*\.js)["']\)/g),
    ).map(([, name]) => path.join(path.dirname(file), name));
  const done = new Set(BUNDLES);
  const cycles = [];
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) {
      for (const next of importsOf(file)) visit(next, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of filesIn(DIST, '.js')) visit(file, []);
  expect(done.size).toBeGreaterThan(100);
  expect(cycles).toEqual([]);
});

test("only a target's own description knows its name", () => {
  const tests = /\b(scheme|kind) [!=]== '(dev|mem|uio|file|i2c|sim)'|backend [!=]== '/;
  const guilty = filesIn(SRC, '.ts').filter((file) =>
    tests.test(fs.readFileSync(path.join(SRC, file), 'utf8')),
  );
  expect(guilty).toEqual([]);
});
