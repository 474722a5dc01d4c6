// Altera's files, SVD and device trees, as vendors wrote them.
const fs = require('node:fs');
const zlib = require('node:zlib');
const { exportMap, loadMap } = require('pioctl');
const { cli } = require('../support/cli');
const { eachFile, inCorpus, rowsOf, withCorpus } = require('../support/corpus');
const { scratchFolder } = require('../support/scratch');
const { meaning } = require('./helpers');

const file = scratchFolder();

withCorpus('the corpus', () => {
  eachFile('svd', /\.svd$/, 'has the expected fields', (source) => {
    const table = zlib.gunzipSync(fs.readFileSync(source.replace(/svd$/, 'expected.tsv.gz')));
    const expected = rowsOf(table).map((row) => `${BigInt(row[0])} ${row[1]} ${row[5]} ${row[6]}`);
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

  test('the first steps lead from the DE10-Nano and a spreadsheet to a write and an overlay', async () => {
    const page = fs.readFileSync(`${__dirname}/../../docs/start.md`, 'utf8');
    const listing = (language) => page.split(`\`\`\`${language}\n`)[1].split('```')[0];
    fs.copyFileSync(inCorpus('sopcinfo/intel_de10nano.sopcinfo'), file('soc_system.sopcinfo'));
    file('fft.csv', listing('csv'));
    const map = file('board.yaml', listing('yaml'));
    const [, field] = /--trace (fft\S+)/.exec(page);
    expect((await cli(`write -t sim: -m ${map} --trace ${field}`)).err).toMatch(/<- 0x00000011/);
    expect((await cli(`overlay generate ${map} --base none`)).out).toMatch(/bank@ff2d0000/);
  });

  test("ATSAMD21's interrupt flags, which it does not mark, are in doubt", async () => {
    const map = inCorpus('svd/ATSAMD21G18A.svd');
    const { status, err } = await cli(`write -t sim: -m ${map} --strict EIC.INTFLAG.EXTINT0=1`);
    expect([status, err]).toEqual([
      2,
      expect.stringContaining('"EIC.INTFLAG.EXTINT1": { access: w1c }'),
    ]);
  });

  for (const folder of ['svd', 'sopcinfo']) {
    eachFile(folder, /\.(svd|sopcinfo)$/, 'round-trips through YAML', (source) => {
      const map = loadMap(source);
      expect(meaning(loadMap(file('again', exportMap(map, 'yaml'))))).toEqual(meaning(map));
    });
  }
});
