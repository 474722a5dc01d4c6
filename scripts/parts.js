// Lets esbuild make several bundles out of one graph of modules, with each module in only one of them.
const path = require('node:path');

/** Modules are named by their paths in dist, on every OS with "/". */
const nameOf = (file) => path.relative('dist', file).replaceAll(path.sep, '/');

/** The source of an object that loads each of those modules when it is asked to. */
const tableOf = (names) =>
  `{${[...names].map((name) => `"${name}": () => require("./${name}")`).join()}}`;

/** For the part `own`: takes each module of another part from that part's table, and notes its name. */
function borrowing(own, partOf, names) {
  return {
    name: 'borrowing',
    setup({ onLoad }) {
      onLoad({ filter: /\.js$/ }, ({ path: file }) => {
        const name = nameOf(file);
        if (name.startsWith('..') || partOf(name) === own) return undefined;
        names.add(name);
        return { contents: `module.exports = tableOfPart("${partOf(name)}")["${name}"]()` };
      });
    },
  };
}

module.exports = { borrowing, tableOf };
