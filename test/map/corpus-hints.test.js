// How many side effects are caught once the marks are taken out of files that have them.
const fs = require('node:fs');
const { loadMap } = require('pioctl');
const { inCorpus, withCorpus } = require('../support/corpus');
const { scratchFolder } = require('../support/scratch');

const file = scratchFolder();
const MARK = /<(modifiedWriteValues|readAction)>[^<]*<\/\1>/g;

function measure(name) {
  const source = inCorpus(`svd/${name}.svd`);
  const text = fs.readFileSync(source, 'utf8');
  const fieldsOf = (svd) =>
    loadMap(file('chip.svd', svd)).blocks.flatMap(({ registers }) =>
      registers.flatMap(({ fields }) => fields),
    );
  // With no descriptions, only the vendor's own marks count.
  const truth = fieldsOf(text.replace(/<description>[^<]*<\/description>/g, ''));
  const guesses = fieldsOf(text.replace(MARK, ''));
  const counts = { marked: 0, caught: 0, plain: 0, alarms: 0 };
  for (const [i, { read, write }] of truth.entries()) {
    if (read === 'none' || write === 'ignore') continue;
    const isSuspected = guesses[i].doubt !== undefined || guesses[i].write !== 'store';
    counts[write === 'store' ? 'plain' : 'marked']++;
    if (isSuspected) counts[write === 'store' ? 'alarms' : 'caught']++;
  }
  return counts;
}

withCorpus('unmarked side effects', () => {
  test.each(['bcm2711_lpa', 'D1-H', 'nrf52840', 'rp2040'])(
    "the manual's figures for %s hold",
    (name) => {
      const page = fs.readFileSync(`${__dirname}/../../docs/formats.md`, 'utf8');
      const row = page.split('\n').find((line) => line.startsWith(`| ${name} `));
      const stated = row
        .replace(name, '')
        .replace(/,|\(.*?\)/g, '')
        .match(/\d+/g)
        .map(Number);
      expect(Object.values(measure(name))).toEqual(stated);
    },
  );
});
