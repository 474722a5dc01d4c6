/** Parses XML. No declared entity is ever expanded, and nothing outside the file is read. */
import { withNewlines } from '../../text.js';
import { LIMITS, type Report } from './report.js';
import { scanPlain } from './xml-plain.js';
import { type Element, NO_ATTRIBUTES, NO_CHILDREN, tagOf } from './xml.js';

/** The parser reads on past these, and so fails far from them. */
const RUNAWAYS = /<!--(?:[^]*?-->)?|<!\[CDATA\[(?:[^]*?\]\]>)?|&(?![^\s&<;]{1,40};)/g;
const RUNAWAY_CAUSES: Record<string, string> = {
  '&': 'a "&" must be written as "&amp;"',
  '<!--': 'this comment has no end',
  '<![CDATA[': 'this CDATA section has no end',
};

function refuseRunaway(text: string, report: Report): void {
  for (const { 0: found, index } of text.matchAll(RUNAWAYS)) {
    const cause = RUNAWAY_CAUSES[found];
    if (cause) report.fail(text.slice(0, index).split('\n').length, `not valid XML: ${cause}`);
  }
}

export function parseInFull(text: string, report: Report): Element {
  const { SaxesParser } = require('saxes') as typeof import('saxes');
  const start = text.indexOf('<');
  const skippedLines = text.slice(0, start).split('\n').length - 1;
  const parser = new SaxesParser();
  const line = (): number => parser.line + skippedLines;

  const top: Element = {
    tag: '',
    attributes: NO_ATTRIBUTES,
    line: 1,
    children: NO_CHILDREN,
    text: '',
  };
  const open: Element[] = [];
  /** The children of all the open elements, and where each one's own start. */
  const [pending, starts] = [[] as Element[], [] as number[]];
  const tags = new Map<string, string>();
  let current = top;
  const addText = (more: string): void => {
    if (pending.length === starts.at(-1)) current.text += more;
  };

  parser.on('doctype', (declaration) => {
    if (declaration.includes('<!ENTITY'))
      report.fail(line(), 'XML entity declarations are refused');
  });
  parser.on('error', ({ message }) => {
    const cause = message.replace(/^\d+:\d+: /, '');
    if (/undefined entity|disallowed character\./.test(cause))
      return void report.warn(line(), `${cause} It stays as text.`);
    if (/^unclosed tag|entity/.test(cause))
      refuseRunaway(text.slice(0, start + parser.position), report);
    report.fail(line(), `not valid XML: ${cause}`);
  });
  let hasAttributes = false;
  parser.on('attribute', () => (hasAttributes = true));
  parser.on('opentag', ({ name, attributes }) => {
    let tag = tags.get(name);
    if (tag === undefined) tags.set(name, (tag = tagOf(name)));
    if (open.push(current) > LIMITS.depth)
      report.fail(line(), `nested past the limit of ${LIMITS.depth}`);
    current = {
      tag,
      attributes: hasAttributes ? attributes : NO_ATTRIBUTES,
      line: line(),
      children: NO_CHILDREN,
      text: '',
    };
    hasAttributes = false;
    starts.push(pending.push(current));
  });
  parser.on('closetag', () => {
    const start = starts.pop() ?? 0;
    if (pending.length > start) current.children = pending.splice(start);
    current = open.pop() ?? top;
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text.slice(start)).close();
  return pending[0] ?? top;
}

export function parseXml(text: string, report: Report): Element {
  return scanPlain(text) ?? parseInFull(withNewlines(text), report);
}
