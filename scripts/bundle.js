// Joins the command line into a few files, which load faster than hundreds. program.js has what a read
// or a write needs, and a code cache; each other is read only when one of its modules is first used.
// The page of `pioctl ui` is bundled too, for a browser.
const fs = require('node:fs');
const { build } = require('esbuild');
const { dependencies, optionalDependencies } = require('../package.json');
const { borrowing, tableOf } = require('./parts');

const INSIDE = ['commander', 'node-gyp-build'];

/** These two are slow to load. commander needs child_process only for a feature that we do not use. */
const STAND_INS = { 'node:child_process': '', 'node:process': 'module.exports = process' };
const lightCommander = {
  name: 'light-commander',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ importer, path }) =>
      /node_modules.commander/.test(importer) && path in STAND_INS
        ? { path, namespace: 'light' }
        : undefined,
    );
    onLoad({ filter: /./, namespace: 'light' }, ({ path }) => ({ contents: STAND_INS[path] }));
  },
};

const licence = (name) => `/*! ${name}\n${fs.readFileSync(`node_modules/${name}/LICENSE`)}*/`;

const FOR_NODE = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

const LATE_PARTS = {
  disks: [/^storage\//, /^cli\/commands\/disk/],
  rest: [
    /^(fpga|gpio|overlay|selftest|bank\/rtl|cli\/ui|cli\/watch|map\/export)\//,
    /^map\/import\/(hints|ipxact|rdl|sopcinfo|stock|svd|table|tree|vivado)\//,
    /^cli\/commands\/(doctor|fpga|gpio|ioctl|map-|overlay|shell|tests|ui|watch)/,
  ],
};
const partOf = (name) =>
  Object.keys(LATE_PARTS).find((part) => LATE_PARTS[part].some((pattern) => pattern.test(name))) ??
  'program';

async function bundlePart(name, contents, plugins, head, tail) {
  const { outputFiles } = await build({
    ...FOR_NODE,
    stdin: { contents, resolveDir: 'dist' },
    write: false,
    minify: true,
    lineLimit: 200,
    external: Object.keys({ ...dependencies, ...optionalDependencies }).filter(
      (name) => !INSIDE.includes(name),
    ),
    plugins,
  });
  // ASCII loads faster, and esbuild does not escape the letters in a regular expression.
  const escape = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const text = `${head}\n${outputFiles[0].text}${tail}`;
  fs.writeFileSync(`dist/cli/${name}.js`, text.replace(/[\u0080-\uffff]/g, escape));
}

async function bundleProgram() {
  const modules = fs
    .readdirSync('dist', { recursive: true })
    .map((name) => name.replaceAll('\\', '/'))
    .filter((name) => name.endsWith('.js'));
  const lent = new Set();
  const tableFor = (part, names) =>
    `TABLES.${part} = ${tableOf([...names].filter((name) => partOf(name) === part))}`;
  for (const part of Object.keys(LATE_PARTS)) {
    await bundlePart(
      part,
      tableFor(part, modules),
      [borrowing(part, partOf, lent)],
      // V8 parses a function in brackets once, and any other twice.
      'module.exports = (function (TABLES, tableOfPart) {',
      '});',
    );
  }
  await bundlePart(
    'program',
    `${tableFor('program', lent)}; require("./cli/program.js")`,
    [lightCommander, borrowing('program', partOf, new Set())],
    `(function (exports, require, __dirname, __filename) {
    const TABLES = {};
    const tableOfPart = (part) =>
      TABLES[part] ?? (require('./' + part + '.js')(TABLES, tableOfPart), TABLES[part]);`,
    `})\n${INSIDE.map(licence).join('\n')}`,
  );
}

const PAGE_LIBRARIES = ['preact', '@preact/signals', '@preact/signals-core', 'uplot'];

build({
  entryPoints: [
    { in: 'src/page/main.tsx', out: 'main' },
    { in: 'src/page/main.css', out: 'main' },
  ],
  outdir: 'dist/page',
  bundle: true,
  minify: true,
  target: 'es2022',
  logLevel: 'warning',
  footer: { js: PAGE_LIBRARIES.map(licence).join('\n') },
});

build({
  ...FOR_NODE,
  entryPoints: ['dist/cli/main.js'],
  outfile: 'dist/cli/main.js',
  allowOverwrite: true,
});
bundleProgram();
