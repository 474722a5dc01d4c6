/** XML as a light tree. No entity is ever expanded, and nothing outside the file is read. */
import { SaxesParser } from 'saxes';
import { LIMITS, type Report } from './report.js';

export interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly line: number;
  readonly children: Element[];
  text: string;
}

export function childrenOf(element: Element | undefined, tag: string): Element[] {
  return element?.children.filter((child) => child.tag === tag) ?? [];
}

export function childOf(element: Element | undefined, tag: string): Element | undefined {
  if (element) for (const child of element.children) if (child.tag === tag) return child;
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

  const top: Element = { tag: '', attributes: {}, line: 1, children: [], text: '' };
  const open: Element[] = [];
  let current = top;
  const addText = (more: string): void => {
    if (current.children.length === 0) current.text += more;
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
  parser.on('opentag', ({ name, attributes }) => {
    const element = {
      tag: name.slice(name.indexOf(':') + 1),
      attributes,
      line: line(),
      children: [],
      text: '',
    };
    current.children.push(element);
    if (open.push(current) > LIMITS.depth)
      report.fail(line(), `nested past the limit of ${LIMITS.depth}`);
    current = element;
  });
  parser.on('closetag', () => (current = open.pop() ?? top));
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text.slice(start)).close();
  return top.children[0] ?? top;
}
