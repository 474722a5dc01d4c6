const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { exportMap, loadMap } = require('pioctl');
const { COMMANDS } = require('../dist/cli/table');
const { cli } = require('./support/cli');
const { scratchFolder } = require('./support/scratch');
const { typeErrors } = require('./support/typescript');

const ROOT = path.join(__dirname, '..');
const DE10 = path.join(ROOT, 'examples/de10-nano');
const file = scratchFolder();

test.each(COMMANDS.map(({ name }) => name))('"%s --help" has an example', async (name) => {
  expect((await cli(`${name} --help`)).out).toMatch(new RegExp(`Examples:\n +(pioctl )?${name}`));
});

const portable = COMMANDS.flatMap(({ examples }) => examples).filter((line) =>
  /-t sim:|examples\//.test(line),
);

const STOPS_AT_ONCE = { onInterrupt: (stop) => (setImmediate(stop), () => {}) };

test.each(portable)('the example "%s" runs', async (line) => {
  const { status, err } = await cli(
    line.replaceAll('examples/', `${ROOT}/examples/`),
    line.startsWith('ui ') ? STOPS_AT_ONCE : {},
  );
  expect({ status, err }).toEqual({
    status: 0,
    err: expect.stringMatching(/^(pioctl: skipped.*\n)*$/),
  });
});

test('the TypeScript bring-up compiles, matches its map, and passes its own unit tests', () => {
  expect(fs.readFileSync(`${DE10}/map.ts`, 'utf8').replaceAll('\r\n', '\n')).toBe(
    exportMap(loadMap(`${DE10}/board.yaml`), 'ts'),
  );
  expect(typeErrors(`${DE10}/bringup.test.ts`)).toEqual([]);

  fs.symlinkSync(ROOT, file('node_modules/pioctl'), 'junction');
  for (const name of ['map', 'bringup', 'bringup.test']) {
    const options = { module: 'commonjs', target: 'es2022', esModuleInterop: true };
    file(`${name}.js`, ts.transpile(fs.readFileSync(`${DE10}/${name}.ts`, 'utf8'), options));
  }
  const { stdout, status } = spawnSync(
    process.execPath,
    ['--test-reporter=tap', file('bringup.test.js')],
    { encoding: 'utf8' },
  );
  expect(stdout).toContain('# pass 3');
  expect(status).toBe(0);
});
