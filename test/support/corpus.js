// Vendors' files, which are not ours to ship. docs/testing.md describes the folder.
const fs = require('node:fs');
const path = require('node:path');
const { describeIf } = require('./needs');

const CORPUS = process.env.PIOCTL_CORPUS;
const inCorpus = (name) => path.join(CORPUS ?? '', name);
const withCorpus = describeIf(CORPUS, 'PIOCTL_CORPUS is not set');

function eachFile(folder, pattern, title, check) {
  const names = CORPUS
    ? fs.readdirSync(inCorpus(folder), { recursive: true }).filter((name) => pattern.test(name))
    : ['each file'];
  test.each(names)(`%s ${title}`, (name) => check(path.join(CORPUS, folder, name)));
}

const rowsOf = (table) =>
  String(table)
    .trim()
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split('\t'));

module.exports = { eachFile, inCorpus, rowsOf, withCorpus };
