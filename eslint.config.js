const js = require('@eslint/js');
const globals = require('globals');
const typescript = require('typescript-eslint');

// Imports point down only: each folder of src/ may import the ones listed for it.
const layers = {
  native: [],
  ioctl: ['native'],
  remote: ['ioctl', 'native'],
  bank: ['remote', 'ioctl', 'native'],
  devicetree: ['ioctl'],
  map: ['bank', 'devicetree'],
  transfer: ['map', 'bank'],
  selftest: ['transfer', 'map', 'bank'],
  gpio: ['remote', 'ioctl'],
  overlay: ['remote', 'map', 'devicetree', 'bank', 'ioctl', 'native'],
  fpga: ['overlay', 'remote', 'map', 'devicetree', 'bank', 'ioctl'],
  storage: ['ioctl', 'native'],
  cli: [
    'fpga',
    'transfer',
    'selftest',
    'remote',
    'storage',
    'devicetree',
    'overlay',
    'map',
    'gpio',
    'bank',
    'ioctl',
    'native',
  ],
};

function layerRule([layer, allowed]) {
  const others = Object.keys(layers).filter((name) => name !== layer && !allowed.includes(name));
  const regex = `^(\\.\\./)+(${[...others, 'index\\.js'].join('|')})(/|$)`;
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message: 'Import downwards.' }] }],
    },
  };
}

module.exports = typescript.config(
  { ignores: ['dist/', 'build/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  { files: ['{test,examples}/**/*.ts'], extends: [typescript.configs.strict] },
  {
    files: ['src/**/*.{ts,mts,tsx}'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // The addon, the parsers and the commands load on first use, and synchronously.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  Object.entries(layers).map(layerRule),
);
