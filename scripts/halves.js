// Lets esbuild make two bundles out of one graph of modules, with each module in only one of them.
const path = require('node:path');

/** Modules are named by their paths in dist, on every OS with "/". */
const nameOf = (file) => path.relative('dist', file).replaceAll(path.sep, '/');

/** The source of an object that loads each of those modules when it is asked to. */
const tableOf = (names) =>
  `{${[...names].map((name) => `"${name}": () => require("./${name}")`).join()}}`;

/** Takes each module that `isAway` from the table that the code `table` gives, and notes its name. */
function borrowing(isAway, table, names = new Set()) {
  return {
    name: 'borrowing',
    setup({ onLoad }) {
      onLoad({ filter: /\.js$/ }, ({ path: file }) => {
        const name = nameOf(file);
        if (name.startsWith('..') || !isAway(name)) return undefined;
        names.add(name);
        return { contents: `module.exports = ${table}["${name}"]()` };
      });
    },
  };
}

module.exports = { borrowing, tableOf };
