/** XML as a light tree. No entity is ever expanded, and nothing outside the file is read. */
import { SaxesParser } from 'saxes';
import { LIMITS, type Report } from './report.js';

export interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly line: number;
  children: readonly Element[];
  text: string;
}

const NO_ATTRIBUTES = {};
const NO_CHILDREN: readonly Element[] = [];

/** V8 keeps one copy of each string that has been a key. */
function intern(text: string): string {
  return Object.keys({ [text]: 0 })[0] ?? text;
}

export function childrenOf(element: Element | undefined, tag: string): Element[] {
  return element?.children.filter((child) => child.tag === tag) ?? [];
}

export function childOf(element: Element | undefined, tag: string): Element | undefined {
  // An iterator is slow until the optimiser comes, which is after most of an import.
  const children = element?.children ?? NO_CHILDREN;
  for (let i = 0; i < children.length; i++) if (children[i]?.tag === tag) return children[i];
  return undefined;
}

/** Undefined if the child is missing or empty. */
export function textOf(element: Element | undefined, tag: string): string | undefined {
  return childOf(element, tag)?.text.trim() || undefined;
}

export function parseXml(text: string, report: Report): Element {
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
  /** One string for each tag, so that comparing two is quick. */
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
      report.warn(line(), `${cause} It stays as text.`);
    else report.fail(line(), `not valid XML: ${cause}`);
  });
  let hasAttributes = false;
  parser.on('attribute', () => (hasAttributes = true));
  parser.on('opentag', ({ name, attributes }) => {
    let tag = tags.get(name);
    if (tag === undefined) tags.set(name, (tag = intern(name.slice(name.indexOf(':') + 1))));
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
