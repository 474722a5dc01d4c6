// SystemRDL, IP-XACT, Vivado and LiteX files, against what their own tools made of them.
const fs = require('node:fs');
const path = require('node:path');
const { checkMap, exportMap, loadMap } = require('pioctl');
const { cli } = require('../support/cli');
const { eachFile, inCorpus, rowsOf, withCorpus } = require('../support/corpus');
const { scratchFolder } = require('../support/scratch');
const { at, badInput, meaning } = require('./helpers');

const file = scratchFolder();
const READS = { rclr: 'clear', rset: 'set', ruser: 'modify' };
const WRITES = {
  woclr: 'w1c',
  woset: 'w1s',
  wot: 'w1t',
  wzc: 'w0c',
  wzs: 'w0s',
  wzt: 'w0t',
  wclr: 'wc',
  wset: 'ws',
};

/** A line for each bit, since a wide register becomes its words. */
function expectedBits(table) {
  return rowsOf(fs.readFileSync(table)).flatMap(
    ([address, , , lsb, width, sw, onRead, onWrite, reset]) => {
      const plain = onWrite === 'wuser' ? 'separate' : 'plain';
      const read = sw.includes('r') ? (READS[onRead] ?? plain) : 'none';
      const write = sw.includes('w') ? (WRITES[onWrite] ?? 'store') : 'ignore';
      return Array.from({ length: Number(width) }, (_, i) => {
        const level = /^0x/.test(reset) ? (BigInt(reset) >> BigInt(i)) & 1n : '-';
        return `${8n * BigInt(address) + BigInt(Number(lsb) + i)} ${read} ${write} ${level}`;
      });
    },
  );
}

function actualBits({ blocks }) {
  return blocks.flatMap(({ address, registers }) =>
    registers.flatMap(({ offset, reset, unknownAtReset = 0n, fields }) =>
      fields.flatMap(({ lsb, width, read, write }) =>
        Array.from({ length: width }, (_, i) => {
          const bit = BigInt(lsb + i);
          const level = (unknownAtReset >> bit) & 1n ? '-' : (reset >> bit) & 1n;
          return `${8n * (address + BigInt(offset)) + bit} ${read} ${write} ${level}`;
        }),
      ),
    ),
  );
}

/** One file has a loop in Perl, which a user would expand first. */
function withoutPerl(source) {
  const text = fs.readFileSync(source, 'utf8');
  if (!text.includes('<%')) return source;
  expect(() => loadMap(source)).toThrow(badInput(/\.rdl:\d+: .*Perl/));
  const unrolled = text.replace(/<%[^]*?%>([^]*)<%\s*\}\s*%>/, (_, body) =>
    Array.from({ length: 16 }, (_, i) =>
      body.replace(/<%=(.*?)%>/g, (_, formula) => new Function('$i', `return ${formula}`)(2 * i)),
    ).join(''),
  );
  return file('unrolled.rdl', unrolled);
}

withCorpus('generated registers', () => {
  for (const folder of ['systemrdl', 'ipxact']) {
    eachFile(
      folder,
      /\.(rdl|xml)$/,
      'loads, with the expected bits, effects and resets',
      (source) => {
        const table = source.replace(/\w+$/, 'expected.tsv');
        const actual = actualBits(loadMap(withoutPerl(source)));
        if (fs.existsSync(table)) expect(actual.sort()).toEqual(expectedBits(table).sort());
        else expect(actual.length).toBeGreaterThan(0);
      },
    );
  }

  eachFile(
    '.',
    /(caliptra.(mbox_csr|soc_ifc_reg)\.rdl|(rp2040|Example)\.svd|nano\.sopcinfo|\.hwh|light\.csv)$/,
    'round-trips through SystemRDL',
    (source) => {
      const map = loadMap(source);
      expect(meaning(loadMap(file('again.rdl', exportMap(map, 'rdl'))))).toEqual(meaning(map));
    },
  );

  eachFile('litex', /\./, 'has no overlaps', (source) => {
    const map = loadMap(source);
    expect(at(map, 'ctrl').registers.length).toBeGreaterThan(1);
    expect(checkMap(map).filter((text) => /register/.test(text))).toEqual([]);
  });

  test("LiteX's register of four bytes is four words, the highest first", () => {
    const { registers } = at(loadMap(inCorpus('litex/colorlight.csv')), 'ctrl');
    const words = registers.filter(({ name }) => name.startsWith('scratch'));
    expect(words.map(({ name, offset }) => `${name}@${offset}`)).toEqual([
      'scratch_3@4',
      'scratch_2@8',
      'scratch_1@12',
      'scratch_0@16',
    ]);
  });
});

withCorpus("Vivado's designs", () => {
  eachFile('vivado', /\.(hwh|xsa)$/, 'has the expected addresses and interrupts', (source) => {
    const rows = rowsOf(fs.readFileSync(inCorpus('vivado/expected.tsv')));
    const map = loadMap(source);
    expect(map.design.family).toMatch(/zynq|artix/);
    for (const [, name, address, spi] of rows.filter(([own]) => own === path.basename(source))) {
      expect(at(map, name).address).toBe(BigInt(address));
      if (spi !== '-') expect(at(map, name).interrupts).toEqual([0, Number(spi), 4]);
    }
  });

  test.each([
    ['microblaze_uartlite.xsa', /skipped .*RX_FIFO/],
    ['hls_fir.hwh', /skipped .*\.CTRL/],
  ])('a dump of %s spares what a read would change', async (name, skipped) => {
    const { status, err } = await cli(`dump -t sim: -m ${inCorpus(`vivado/${name}`)}`);
    expect([status, err]).toEqual([0, expect.stringMatching(skipped)]);
  });

  test('an AXI GPIO goes by its parameters', () => {
    const { pio, registers } = at(loadMap(inCorpus('vivado/axi_gpio.hwh')), 'leds');
    expect(pio).toMatchObject({ core: 'axi-gpio', width: 4 });
    expect(registers.map(({ name }) => name)).not.toContain('GPIO2_DATA');
  });
});
