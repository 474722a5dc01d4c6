// Joins the command line into one file, which loads faster than 90 and can have one code cache.
// Each part still runs on first use. The page of `pioctl ui` is bundled too, for a browser.
const fs = require('node:fs');
const { build } = require('esbuild');
const { dependencies, optionalDependencies } = require('../package.json');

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

const bundle = (name, options) =>
  build({
    entryPoints: [`dist/cli/${name}`],
    outfile: `dist/cli/${name}`,
    allowOverwrite: true,
    bundle: true,
    platform: 'node',
    target: 'node20',
    logLevel: 'warning',
    ...options,
  });

const PAGE_LIBRARIES = ['preact', '@preact/signals', '@preact/signals-core', 'uplot'];

const page = build({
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

Promise.all([
  page,
  bundle('main.js'),
  bundle('program.js', {
    minify: true,
    lineLimit: 200,
    external: Object.keys({ ...dependencies, ...optionalDependencies }).filter(
      (name) => !INSIDE.includes(name),
    ),
    banner: { js: '(function (exports, require, __dirname, __filename) {' },
    footer: { js: `})\n${INSIDE.map(licence).join('\n')}` },
    plugins: [lightCommander],
  }),
]).then(() => {
  // ASCII loads faster, and esbuild does not escape the letters in a regular expression.
  const escape = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const text = fs.readFileSync('dist/cli/program.js', 'utf8');
  fs.writeFileSync('dist/cli/program.js', text.replace(/[\u0080-\uffff]/g, escape));
});
