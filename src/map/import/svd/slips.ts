/** What an edit by hand leaves in an SVD file, and would change an access in silence. */
import { editsBetween } from '../../../text.js';
import type { Report } from '../report.js';
import type { Element } from '../xml.js';
import { parseInteger } from './values.js';

/** Tags that hold others, which are looked into. */
const HOLDERS = ['registers', 'cluster', 'register', 'fields', 'field'];
/** Tags of which an element has one at most. */
const SETTINGS = [
  ...['name', 'baseAddress', 'addressOffset', 'size', 'dim', 'dimIncrement', 'dimIndex'],
  ...['bitRange', 'bitOffset', 'bitWidth', 'lsb', 'msb', 'resetValue', 'resetMask'],
  ...['access', 'modifiedWriteValues', 'readAction'],
];
const BIT_FORMS = ['bitRange', 'lsb', 'bitOffset'];
const SHOWN = 5;
const NONE: readonly string[] = [];

/** What a tag is, or else the tag that was meant, if any. */
type Kind = 'holder' | 'setting' | { readonly meant: string | undefined };

function isSame(first: string, second: string): boolean {
  const [a, b] = [first, second].map((text) => parseInteger(text) ?? text.toLowerCase());
  return a === b;
}

/** Vendors add tags of their own, so only one that is nearly a known tag counts as misspelt. */
function meantBy(tag: string): string | undefined {
  return [...SETTINGS, ...HOLDERS].find(
    (known) => editsBetween(tag, known) <= (known.length > 4 ? 2 : 0),
  );
}

/** Each way that a field's bits are stated, as `[7:4]`; first the one that is used. */
function rangesOf(stated: ReadonlyMap<string, string>): string[] {
  const [lsb, msb, offset, width] = ['lsb', 'msb', 'bitOffset', 'bitWidth'].map((tag) =>
    parseInteger(stated.get(tag) ?? ''),
  );
  const [high, low = high] = stated.get('bitRange')?.match(/\d+/g)?.map(BigInt) ?? [];
  const top = offset === undefined || width === undefined ? undefined : offset + width - 1n;
  const pairs = [
    [high, low],
    [msb, lsb],
    [top, offset],
  ];
  return pairs.flatMap(([a, b]) => (a === undefined || b === undefined ? [] : `[${a}:${b}]`));
}

export class Slips {
  readonly #kinds = new Map<string, Kind>([
    ...HOLDERS.map((tag) => [tag, 'holder'] as const),
    ...SETTINGS.map((tag) => [tag, 'setting'] as const),
  ]);
  /** Derived peripherals share their members. */
  readonly #ofMembers = new Map<Element, readonly string[]>();
  readonly #stated = new Map<string, string>();
  readonly #ofDevice: readonly string[];

  constructor(
    device: Element,
    private readonly report: Report,
  ) {
    this.#ofDevice = this.#in(device);
  }

  /** The first few of the warnings that bear on a peripheral, for an access to show. */
  of(peripheral: Element): string[] | undefined {
    const found = [...this.#ofDevice, ...this.#in(peripheral)];
    return found.length ? found.slice(0, SHOWN) : undefined;
  }

  #kindOf(tag: string): Kind {
    const kind = this.#kinds.get(tag) ?? { meant: meantBy(tag) };
    if (typeof kind === 'object') this.#kinds.set(tag, kind);
    return kind;
  }

  /** The warnings about an element and the registers in it. */
  #in(element: Element): readonly string[] {
    const found: string[] = [];
    const warn = ({ line }: Element, text: string): number =>
      found.push(this.report.warn(line, text));
    const holders = [];
    const stated = this.#stated;
    stated.clear();
    for (const child of element.children) {
      const { tag } = child;
      const kind = this.#kindOf(tag);
      if (kind === 'holder') holders.push(child);
      else if (kind === 'setting') {
        const [text, first] = [child.text.trim(), stated.get(tag)];
        if (first === undefined) stated.set(tag, text);
        else if (!isSame(first, text))
          warn(child, `<${tag}> is given again, as "${text}"; "${first}" is used`);
      } else if (kind.meant) warn(child, `<${tag}> is ignored; did you mean <${kind.meant}>?`);
    }
    if (BIT_FORMS.reduce((count, tag) => count + Number(stated.has(tag)), 0) > 1) {
      const [used, other] = new Set(rangesOf(stated));
      if (other)
        warn(element, `the bits are given as ${other} and as ${used ?? ''}, which is used`);
    }
    for (const holder of holders) for (const text of this.#inMember(holder)) found.push(text);
    return found.length ? found : NONE;
  }

  #inMember(member: Element): readonly string[] {
    if (member.tag.startsWith('field')) return this.#in(member);
    const found = this.#ofMembers.get(member) ?? this.#in(member);
    this.#ofMembers.set(member, found);
    return found;
  }
}
