const { execFileSync } = require('node:child_process');
const path = require('node:path');

const ROOT = path.join(__dirname, '../..');

/** A C program that prints each expression as a line of decimal. */
function printerOf(headers, expressions) {
  return [
    ...['stdio.h', 'stddef.h', ...headers].map((header) => `#include <${header}>`),
    'int main(void) {',
    ...expressions.map((text) => `printf("%llu\\n", (unsigned long long)(${text}));`),
    '}',
  ].join('\n');
}

/** What this machine's C compiler makes of the keys of `expected`, in the same form. */
function evaluateInC(file, headers, expected) {
  const expressions = Object.keys(expected);
  const program = file('printer');
  execFileSync('cc', [`-I${ROOT}/kernel-module`, '-xc', '-', '-o', program], {
    input: printerOf(headers, expressions),
  });
  const lines = execFileSync(program, { encoding: 'utf8' }).split('\n');
  return Object.fromEntries(expressions.map((text, i) => [text, Number(lines[i])]));
}

const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** C expressions for a struct's size and offsets, with the values that our layout gives them. */
function layoutFacts(type, layout, rename = snake) {
  const offsets = Object.entries(layout.offsets);
  return {
    [`sizeof(${type})`]: layout.size,
    ...Object.fromEntries(offsets.map(([key, at]) => [`offsetof(${type}, ${rename(key)})`, at])),
  };
}

module.exports = { evaluateInC, layoutFacts, printerOf, snake };
