// Vendors' files, which are not ours to ship. docs/testing.md describes the folder.
const fs = require('node:fs');
const path = require('node:path');
const zlib = require('node:zlib');
const { exportMap, loadMap } = require('pioctl');
const { describeIf } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');
const { meaning } = require('./helpers');

const CORPUS = process.env.PIOCTL_CORPUS;
const file = scratchFolder();

function eachFile(folder, pattern, title, check) {
  const names = CORPUS
    ? fs.readdirSync(path.join(CORPUS, folder)).filter((name) => pattern.test(name))
    : ['each file'];
  test.each(names)(`%s ${title}`, (name) => check(path.join(CORPUS, folder, name)));
}

describeIf(CORPUS, 'PIOCTL_CORPUS is not set')('the corpus', () => {
  eachFile('svd', /\.svd$/, 'has the expected fields', (source) => {
    const table = zlib.gunzipSync(fs.readFileSync(source.replace(/svd$/, 'expected.tsv.gz')));
    const rows = table
      .toString()
      .trim()
      .split('\n')
      .map((line) => line.split('\t'));
    const expected = rows.map((row) => `${BigInt(row[0])} ${row[1]} ${row[5]} ${row[6]}`);
    const actual = loadMap(source).blocks.flatMap(({ address, registers }) =>
      registers.flatMap(({ offset, width, fields }) =>
        fields.map((field) => `${address + BigInt(offset)} ${width} ${field.lsb} ${field.width}`),
      ),
    );
    const surplus = new Map();
    for (const row of actual) surplus.set(row, (surplus.get(row) ?? 0) + 1);
    for (const row of expected) surplus.set(row, (surplus.get(row) ?? 0) - 1);
    expect([...surplus].filter(([, count]) => count !== 0)).toEqual([]);
  });

  eachFile(
    'sopcinfo',
    /\.sopcinfo$/,
    'has the expected slaves, with or without its memory blocks',
    (source) => {
      const expected = JSON.parse(fs.readFileSync(source.replace(/sopcinfo$/, 'expected.json')));
      const stripped = fs
        .readFileSync(source, 'utf8')
        .replace(/<memoryBlock>.*?<\/memoryBlock>/gs, '');
      for (const { blocks } of [loadMap(source), loadMap(file('stripped', stripped))]) {
        const isFound = ({ name, address, pioWidth }) =>
          blocks.some(
            (block) =>
              block.name.startsWith(name) &&
              block.address === BigInt(address) &&
              block.pio?.width === pioWidth,
          );
        expect(expected.filter((slave) => !isFound(slave))).toEqual([]);
      }
    },
  );

  eachFile('dts', /\.dt[a-z]+$/, "puts PIOs where the design's .sopcinfo does", (source) => {
    const design = source.replace(/dts(\/\w+)\.\w+$/, 'sopcinfo$1.sopcinfo');
    const pios = (name) =>
      loadMap(name)
        .blocks.flatMap(({ pio, address }) => (pio ? [`${address} ${pio.width}`] : []))
        .sort();
    expect(pios(source)).toEqual(design !== source && fs.existsSync(design) ? pios(design) : []);
  });

  for (const folder of ['svd', 'sopcinfo']) {
    eachFile(folder, /\.(svd|sopcinfo)$/, 'round-trips through YAML', (source) => {
      const map = loadMap(source);
      expect(meaning(loadMap(file('again', exportMap(map, 'yaml'))))).toEqual(meaning(map));
    });
  }
});
