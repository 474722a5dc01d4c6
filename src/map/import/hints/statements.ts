/** The side effects that a description states in plain words. */
import type { ReadKind, WriteKind } from '../../access.js';

export interface Statement {
  readonly read?: ReadKind | undefined;
  readonly write?: WriteKind | undefined;
  /** The words that say so. */
  readonly words: string;
}

/** Most descriptions have none of these, and need no closer look. */
const WORTH_A_LOOK = /clear|toggl|reset|no effect|w[01][cst]|pops|zeroe|fifo|simultan/i;

const IT = String.raw`(?:it|them|(?:this|the|that|these|each|any|a|an|all|its)(?: (?:corresponding|respective|individual|same|status|interrupt))* (?:bits?|fields?|flags?|registers?|location|position|bit position))`;
const WHO = String.raw`(?:(?:software|sw|firmware|the (?:cpu|host|application|user|software|processor)) )?`;
const END = String.raw`(?= ?(?:[.,;:)\]]|$|and\b|or\b|but\b|when\b|write\b|writing\b|0\b|1\b))`;
const ADVERBS = String.raw`(?:(?:will|shall|automatically|also|only|then|always) )*`;

function digit(value: 0 | 1): string {
  return String.raw`(?:(?:a|an|the value|a value of|with(?: a)?) )?(?:logic(?:al)? )?(?:(?:0b|0x|1 b|b )?${value}b?|${value ? 'one|ones|1s' : 'zero|zeros|zeroes|0s'})\b`;
}

const writeOf = (value: 0 | 1): string =>
  String.raw`\bwrit(?:e|es|ing|ten)(?: of)?(?: (?:to )?${IT}(?: to| as)?| back| to| as)? ${digit(value)}(?: back)?(?: (?:to|into|in|on|at) ${IT}| here)?`;

/** V8 takes milliseconds to compile one of these patterns, so each runs only on a text that has its `sign`. */
interface Form {
  readonly sign: RegExp;
  readonly pattern: RegExp;
}

/** In a sign, "…" stands for some words of the same sentence. */
const form = (sign: string, pattern: string): Form => ({
  sign: new RegExp(sign.replaceAll('…', '[^.]{0,150}')),
  pattern: new RegExp(pattern),
});

/** The earliest. */
function matchIn(text: string, forms: readonly Form[]): RegExpExecArray | undefined {
  let first: RegExpExecArray | undefined;
  for (const { sign, pattern } of forms) {
    const match = sign.test(text) && pattern.exec(text);
    if (match && match.index < (first?.index ?? Infinity)) first = match;
  }
  return first;
}

/** Each form leaves no room for the name of another register, which would be the one that acts. */
function onWrite(value: 0 | 1, verb: string, done: string): Form[] {
  const write = writeOf(value);
  const writing = `writ…(?:${value}|${value ? 'one' : 'zero'})`;
  return [
    form(
      `${writing}…${verb}`,
      String.raw`${write},? (?:(?:in order )?to ${verb}|${ADVERBS}${verb}s?)\b(?! (?:by|when|on|after|if)\b)`,
    ),
    form(
      `(?:${done}|${verb})…${writing}`,
      String.raw`\b(?:${done}|${verb})(?: ${IT})?(?: only)?(?: by (?:software|sw|firmware),?)?(?: only)? (?:by|on|when|upon|with|after|through) (?:a )?${WHO}${write}${END}`,
    ),
    form(
      `to ${verb}…${writing}`,
      String.raw`\bto ${verb}(?: ${IT})?,? ${WHO}(?:must |should )?${write}${END}`,
    ),
    form(
      'is written',
      String.raw`\b(?:${done}) when ${digit(value)} is written(?: to ${IT})?${END}`,
    ),
  ];
}

const READ = String.raw`(?:a |an |each |any |every )?(?:register |software |sw |cpu |host )?read(?:s|ing| access| operation)?(?: (?:of |from |to )?${IT})?`;

const STATEMENTS: readonly (readonly [readonly Form[], Omit<Statement, 'words'>])[] = [
  [onWrite(1, 'clear', 'cleared|reset'), { write: 'w1c' }],
  [[form('w1', String.raw`\b(r ?w1c|w1c|rc w1|w1tc|w1clr)\b`)], { write: 'w1c' }],
  [onWrite(1, 'toggle', 'toggled'), { write: 'w1t' }],
  [onWrite(0, 'clear', 'cleared'), { write: 'w0c' }],
  [[form('w0', String.raw`\b(r ?w0c|w0c|rc w0)\b`)], { write: 'w0c' }],
  [
    [form('writ… set', `${writeOf(1)},? (?:to set|${ADVERBS}sets?)(?: ${IT})?${END}`)],
    { write: 'w1s' },
  ],
  [
    [
      form(
        '(?:clear|reset|zeroed)…read',
        String.raw`\b(?:clear(?:s|ed)?|reset|zeroed)(?: to (?:0|zero))?(?: automatically)?(?: by (?:hardware|software))? (?:on|upon|by|after|when|once|with) (?:being |(?:${IT}) (?:is|are|has been) |${WHO})?${READ}${END}`,
      ),
      form(
        'read…(?:clear|pops|resets)',
        String.raw`\b${READ} ${ADVERBS}(?:clears|clear ${IT}|pops|resets ${IT})\b|\bread(?: ${IT})? to clear\b|\bread clear${END}`,
      ),
    ],
    { read: 'clear' },
  ],
  [
    [form('on read', String.raw`^clear on read\b(?! (enable|mode|control))|\bclears on read by\b`)],
    { read: 'clear' },
  ],
  [
    [
      form(
        'simultaneously|fifo',
        String.raw`\bread(ing)?\b[^.]*\band simultaneously \w+|\bread (access to |from )?(the |this \w+ s )?(rx|receive) fifo(?= ?([.,;]|$))`,
      ),
      form(
        'returns…fifo',
        String.raw`\bread(ing)?\b[^.]*\breturns the (first|next|oldest) \w+ (from|in) the (\w+ )?fifo\b`,
      ),
    ],
    { read: 'modify' },
  ],
];

const NEGATED = /\b(not|never|cannot|no|unless|if|than|otherwise)\b[^.;]*$/;
/** A bit that acts on both digits holds what is written. */
const OTHER_ACTS = ([0, 1] as const).map(
  (value) =>
    new RegExp(
      String.raw`\bwrit(?:e|es|ing|ten)(?: of)? ${digit(value)}(?![^.;]*\b(?:no|not|nothing|ignored|unchanged|unaffected)\b)`,
    ),
);
/** To write ones into bits that are in fact plain does harm, so they must look like flags. */
const IS_FLAG = /\b(flag|set by (the )?hardware|is set (when|if)|status|pending|w0c?)\b/;
const OF_ANOTHER = /\b(?:reading|writing|write|read)\b[^.;]*\b(?:followed by|then|sequence)\b/;

function simplify(description: string): string {
  return description
    .toLowerCase()
    .replace(/\\n|['"`‘’“”_-]|(?<=\w)\/(?=\w)/g, ' ')
    .replace(/\s+/g, ' ')
    .trim();
}

function findStatement(description: string): Statement | undefined {
  const text = simplify(description.slice(0, 2000));
  let found: Statement | undefined;
  for (const [forms, effect] of STATEMENTS) {
    const isOpen = effect.write ? !found?.write : !found?.read;
    const match = isOpen && matchIn(text, forms);
    if (!match) continue;
    const start = text.lastIndexOf('.', match.index) + 1;
    const [before, sentence] = [
      text.slice(start, match.index),
      text.slice(start).split('.')[0] ?? '',
    ];
    const holds =
      effect.write === 'w0c'
        ? OTHER_ACTS[1]?.test(text) === true || !IS_FLAG.test(text)
        : effect.write && OTHER_ACTS[0]?.test(text);
    if (
      !holds &&
      !NEGATED.test(before.replace(/no effect|not? \w+,/g, '')) &&
      !OF_ANOTHER.test(sentence)
    )
      found = { ...effect, words: match[0], ...found };
  }
  return found;
}

/** Vendors repeat a few descriptions thousands of times. */
const known = new Map<string, Statement | undefined>();
const MOST_KNOWN = 2000;

/** "Writing 1 to AC clears it", in AC's own description. */
function withoutName(description: string, name: string): string {
  return description.replace(
    /(?<=[01]'? to )(?:the )?(\w+)(?: bit| field| flag)?/gi,
    (all, word: string) => (word.toLowerCase() === name.toLowerCase() ? 'this bit' : all),
  );
}

/** `name` is that of the field that it describes. */
export function statementIn(text: string | undefined, name?: string): Statement | undefined {
  if (text === undefined || !WORTH_A_LOOK.test(text)) return undefined;
  const description = name === undefined ? text : withoutName(text, name);
  if (known.size > MOST_KNOWN) known.clear();
  if (!known.has(description)) known.set(description, findStatement(description));
  return known.get(description);
}
