const fs = require('node:fs');

const path = require('node:path');
const ts = require('typescript');

const ROOT = path.join(__dirname, '../..');

/** What a strict compiler says about files that import the package: one beside them, or else the built one. An object has other options. */
function typeErrors(...items) {
  const files = items.filter((item) => typeof item === 'string');
  const isInstalled = fs.existsSync(path.join(files[0], '../node_modules/pioctl'));
  const program = ts.createProgram(files, {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    types: ['node'],
    typeRoots: [path.join(ROOT, 'node_modules/@types')],
    paths: isInstalled ? {} : { pioctl: [path.join(ROOT, 'dist/index.d.ts')] },
    ...items.find((item) => typeof item === 'object'),
  });
  return ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file?.getLineAndCharacterOfPosition(start).line + 1;
    return `${line}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
  });
}

/** Runs a TypeScript module, and gives its exports. */
function runTypeScript(source) {
  const { outputText } = ts.transpileModule(source, {
    compilerOptions: { module: 'commonjs', target: 'es2022' },
  });
  const exports = {};
  new Function('exports', 'require', outputText)(exports, require);
  return exports;
}

module.exports = { runTypeScript, typeErrors };
