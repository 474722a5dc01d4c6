const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '../..');
const PAGES = [
  'README.md',
  ...fs
    .readdirSync(path.join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** The text of each block of code in a page that is marked as that language. */
function blocksIn(page, language) {
  const text = fs.readFileSync(path.join(ROOT, page), 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)]
    .filter((match) => match[1] === language)
    .map((match) => match[2]);
}

/** A page's commands that have that word, less "pioctl" and their comments. */
const commandsIn = (page, word) =>
  blocksIn(page, 'sh')
    .flatMap((block) => block.split('\n'))
    .flatMap((line) => /^pioctl (.*?)(?: +#.*)?$/.exec(line)?.[1] ?? [])
    .filter((line) => line.includes(word));

module.exports = { blocksIn, commandsIn, PAGES };
