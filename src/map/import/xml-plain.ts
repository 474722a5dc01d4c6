/**
 * A short cut for XML that has only elements, attributes, text and comments, as a chip's SVD file does.
 * It reports nothing: at anything wrong or unusual it gives up, and leaves the file to the full parser.
 */
import { withNewlines } from '../../text.js';
import { LIMITS } from './report.js';
import { type Element, NO_ATTRIBUTES, NO_CHILDREN, tagOf } from './xml.js';

const UNUSUAL = /[^\t\n\r -\ud7ff]|\r(?!\n)|\]\]>|&(?!(?:lt|gt|amp|quot|apos);)/;
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

const SPACE = String.raw`[ \t\r\n]`;
const NAME = String.raw`[A-Za-z_][\w.:-]*`;
const ATTRIBUTE = String.raw`${SPACE}+(${NAME})="([^<"\t\r\n]*)"`;
const START = new RegExp(`^<(${NAME})(?:${ATTRIBUTE}){0,200}${SPACE}*/?$`);
const ATTRIBUTES = new RegExp(ATTRIBUTE, 'g');
const BLANKS = new RegExp(`${SPACE}*`, 'y');
const DECLARATION =
  /^(?:<\?xml version="1\.0"(?: encoding="[A-Za-z][\w-]*")?(?: standalone="(?:yes|no)")? ?\?>)?/;

/** How many start tags are remembered. A few dozen make up most of a file. */
const MOST_KNOWN = 1000;

/** What a start tag says. */
interface Start extends Pick<Element, 'tag' | 'attributes'> {
  /** The tag that ends it; undefined if it ends itself. */
  readonly end: string | undefined;
}

function unescaped(text: string): string {
  return text.includes('&')
    ? text.replace(/&(\w+);/g, (_, name: string) => ENTITIES[name] ?? '')
    : text;
}

/** `text` is a start tag, less its ">". */
function startOf(text: string): Start | undefined {
  const name = START.exec(text)?.[1];
  if (name === undefined) return undefined;
  const attributes = Object.create(null) as Record<string, string>;
  for (const [, key = '', value = ''] of text.matchAll(ATTRIBUTES)) {
    if (key in attributes) return undefined;
    attributes[key] = unescaped(value);
  }
  return {
    tag: tagOf(name),
    attributes: text.includes('=') ? attributes : NO_ATTRIBUTES,
    end: text.endsWith('/') ? undefined : `</${name}>`,
  };
}

function afterBlanks(text: string, at: number): number {
  BLANKS.lastIndex = at;
  BLANKS.test(text);
  return BLANKS.lastIndex;
}

/** The white space before an element's first child is not kept as its text. */
export function scanPlain(text: string): Element | undefined {
  if (UNUSUAL.test(text)) return undefined;
  const known = new Map<string, Start>();
  /** The children of all the open elements; and for each of those, its end tag and its first child. */
  const [pending, ends, firsts] = [[] as Element[], [] as string[], [] as number[]];
  let at = DECLARATION.exec(text)?.[0].length ?? 0;
  let line = 1;
  let lineEnd = text.indexOf('\n');

  while ((at = afterBlanks(text, at)) < text.length) {
    if (text[at + 1] === '/') {
      const end = ends.pop();
      const first = firsts.pop() ?? 0;
      if (end === undefined || !text.startsWith(end, at) || pending.length === first)
        return undefined;
      (pending[first - 1] as Element).children = pending.splice(first);
      at += end.length;
      continue;
    }
    if (text[at + 1] === '!') {
      const dashes = text.startsWith('<!--', at) ? text.indexOf('--', at + 4) : -1;
      if (dashes < 0 || text[dashes + 2] !== '>') return undefined;
      at = dashes + 3;
      continue;
    }

    const close = text.indexOf('>', at);
    const source = text.slice(at, close);
    const seen = known.get(source);
    const start = seen ?? startOf(source);
    if (close < 0 || !start || ends.length >= LIMITS.depth) return undefined;
    if (!seen && known.size < MOST_KNOWN) known.set(source, start);
    for (; lineEnd >= 0 && lineEnd < close; line++) lineEnd = text.indexOf('\n', lineEnd + 1);
    const { tag, attributes, end } = start;
    const element = { tag, attributes, line, children: NO_CHILDREN, text: '' };
    const first = pending.push(element);
    at = close + 1;
    if (end === undefined) continue;

    const next = text.indexOf('<', at);
    if (next >= 0 && text.startsWith(end, next)) {
      element.text = unescaped(withNewlines(text.slice(at, next)));
      at = next + end.length;
    } else {
      ends.push(end);
      firsts.push(first);
    }
  }
  return ends.length === 0 && pending.length === 1 ? pending[0] : undefined;
}
