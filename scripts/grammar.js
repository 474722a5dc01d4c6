// Generates the SystemRDL parser, so that the package needs no parser generator at run time.
const fs = require('node:fs');
const { generate } = require('peggy');

const grammarSource = 'src/map/import/rdl/grammar.peggy';
const options = {
  grammarSource,
  output: 'source',
  format: 'commonjs',
  allowedStartRules: ['File', 'Formula'],
};
fs.writeFileSync(
  'dist/map/import/rdl/parser.js',
  generate(fs.readFileSync(grammarSource, 'utf8'), options),
);
