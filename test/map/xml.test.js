// The short cut for plain XML, held against the full parser: it gives the same tree, or gives up.
const fs = require('node:fs');
const { Report } = require('../../dist/map/import/report');
const { parseInFull, parseXml } = require('../../dist/map/import/xml-parse');
const { scanPlain } = require('../../dist/map/import/xml-plain');
const { decodeVerbatim, withNewlines } = require('../../dist/text');
const { eachFile, withCorpus } = require('../support/corpus');
const { seeded } = require('../support/seeded');

const SAMPLE = `<?xml version="1.0" encoding="utf-8"?>
<!-- a - comment -->
<x:device xmlns:x="urn:a" version="1 &amp; 2">
  <name>a &lt;b&gt; µ</name><empty/><none></none>
  <register\r\n  from="r.s"
    __proto__="p" ><description>two\r\nlines</description>
    <!--c--><field bits="" />
    <register><name> </name></register>
  </register>
</x:device>
`;

const outline = ({ tag, attributes, line, text, children }) => [
  tag,
  Object.entries(attributes),
  line,
  children.length ? text.trim() : text,
  children.map(outline),
];

/** Gives whether the short cut took it. */
function agree(text) {
  const plain = scanPlain(text);
  if (!plain) return false;
  const report = new Report('file');
  const full = JSON.stringify(outline(parseInFull(withNewlines(text), report)));
  if (JSON.stringify(outline(plain)) !== full || report.files.warnings.size)
    throw new Error(`the two differ on ${JSON.stringify(text.slice(0, 1000))}`);
  return true;
}

test('plain XML takes the short cut', () => {
  expect(agree(SAMPLE)).toBe(true);
});

test('50,000 damaged files give the same tree, or go to the full parser', () => {
  const { below, pick } = seeded(5);
  const pieces = [
    ...'<>/&;"\'=!?-: \t\n\r\x01\x85\u2028\ud800\uffffa1',
    '--',
    ']]>',
    '<a>',
    '</a>',
    '<a/>',
    '&#65;',
    '&amp;',
    '<!---->',
    '<?p?>',
    ' from="x"',
  ];
  let taken = 0;
  for (let round = 0; round < 50_000; round++) {
    let text = SAMPLE;
    for (let edits = 1 + below(2); edits--;) {
      const at = below(text.length + 1);
      text = text.slice(0, at) + (below(4) ? pick(pieces) : '') + text.slice(at + below(3));
    }
    taken += agree(text);
  }
  expect(Math.min(taken, 50_000 - taken)).toBeGreaterThan(2000);
});

test.each([
  ['CDATA', '<a><![CDATA[<b>]]></a>', '<b>'],
  ['a numbered character', '<a>&#181;</a>', 'µ'],
  ['a comment in a text', '<a>b<!-- c -->d</a>', 'bd'],
  ['old Mac line ends', '<a>b\rc\r\r\nd</a>', 'b\nc\nd'],
])('%s is read in full', (_, text, expected) => {
  expect([scanPlain(text), parseXml(text, new Report('file')).text]).toEqual([undefined, expected]);
});

test.each([
  ['Rx & Tx', /file:3: .*"&" must be written/],
  ['Rx & Tx</b>\n<b>a;', /file:3: .*"&" must be written/],
  ['<!-- a', /file:3: .*comment has no end/],
  ['<![CDATA[', /file:3: .*CDATA section has no end/],
  ['</b>\n<b><c>', /file:4: .*close tag/],
])('the fault in "%s" is told where it starts', (fault, message) => {
  const text = `\n<a><!-- & --><![CDATA[ & ]]>&amp;\n<b>${fault}</b>\n\n</a>\n`;
  expect(() => parseXml(text, new Report('file'))).toThrow(message);
});

withCorpus("vendors' files", () => {
  eachFile('', /\.(svd|hwh|sopcinfo|xml)$/, 'gives one tree', (path) => {
    const isTaken = agree(decodeVerbatim(fs.readFileSync(path), path));
    expect(isTaken || !path.endsWith('nrf52840.svd')).toBe(true);
  });
});
