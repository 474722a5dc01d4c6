/** What an edit by hand leaves in an SVD file, and would change an access in silence. */
import { editsBetween } from '../../../text.js';
import type { Report } from '../report.js';
import { childOf, type Element, NO_ATTRIBUTES } from '../xml.js';
import { parseInteger } from './values.js';

/** Tags that only hold others, and so count as part of the element that they are in. */
const LISTS = ['peripherals', 'registers', 'fields'];
const MEMBERS = ['peripheral', 'cluster', 'register', 'field'];
/** Tags of which an element has one at most. */
const SETTINGS = [
  ...['name', 'baseAddress', 'addressOffset', 'size', 'dim', 'dimIncrement', 'dimIndex'],
  ...['bitRange', 'bitOffset', 'bitWidth', 'lsb', 'msb', 'resetValue', 'resetMask'],
  ...['access', 'modifiedWriteValues', 'readAction'],
];

const SHORT = 4;

/** What a tag is, or else the tag that was meant, if any. */
type Kind = 'list' | 'member' | 'setting' | { readonly meant: string | undefined };

function isSame(first: string, second: string): boolean {
  const [a, b] = [first, second].map((text) => parseInteger(text) ?? text.toLowerCase());
  return a === b;
}

/** Vendors add tags of their own, so only one that is nearly a known tag counts as misspelt. */
function isNear(word: string, known: string): boolean {
  const lettersOf = (text: string): string => text.toLowerCase().split('').sort().join('');
  const most = known.length > SHORT ? 2 : 1;
  return editsBetween(word, known) <= most || lettersOf(word) === lettersOf(known);
}

/** The tags about a field's bits that disagree with the form that is used. */
function strayBits(stated: ReadonlyMap<string, string>): string | undefined {
  const numberOf = (tag: string): number => Number(parseInteger(stated.get(tag) ?? '') ?? NaN);
  const forms = [
    stated.get('bitRange')?.match(/\d+/g)?.map(Number) ?? [NaN],
    [numberOf('lsb'), numberOf('msb')],
    [numberOf('bitOffset'), numberOf('bitOffset') + (numberOf('bitWidth') || 1) - 1],
  ];
  const used = forms.find((ends) => !ends.some(Number.isNaN));
  if (!used) return undefined;
  const [lsb, msb] = [Math.min(...used), Math.max(...used)];
  const wanted = { lsb, msb, bitOffset: lsb, bitWidth: msb - lsb + 1 };
  const strays = Object.entries(wanted).flatMap(([tag, value]) => {
    const isUsed = used === forms[1] && (tag === 'lsb' || tag === 'msb');
    return stated.has(tag) && !isUsed && numberOf(tag) !== value ? `<${tag}>` : [];
  });
  return strays.length
    ? `the bits are [${msb}:${lsb}], in spite of ${strays.join(' and ')}`
    : undefined;
}

function mixesForms(stated: ReadonlyMap<string, string>): boolean {
  const hasEnds = stated.has('lsb') || stated.has('msb');
  const hasOffset = stated.has('bitOffset') || stated.has('bitWidth');
  return Number(stated.has('bitRange')) + Number(hasEnds) + Number(hasOffset) > 1;
}

export class Slips {
  readonly #kinds = new Map<string, Kind>([
    ...LISTS.map((tag) => [tag, 'list'] as const),
    ...MEMBERS.map((tag) => [tag, 'member'] as const),
    ...SETTINGS.map((tag) => [tag, 'setting'] as const),
  ]);
  readonly #stated = new Map<string, string>();
  readonly #found: string[] = [];

  constructor(private readonly report: Report) {}

  #kindOf(tag: string): Kind {
    let kind = this.#kinds.get(tag);
    if (kind) return kind;
    const near = [...SETTINGS, ...MEMBERS, ...LISTS].filter((known) => isNear(tag, known));
    kind = { meant: near.sort((a, b) => editsBetween(tag, a) - editsBetween(tag, b))[0] };
    this.#kinds.set(tag, kind);
    return kind;
  }

  #warn({ line }: Element, text: string): void {
    this.#found.push(this.report.warn(line, text));
  }

  #checkTag(child: Element, parent: Element): void {
    const { tag } = child;
    const kind = this.#kindOf(tag);
    if (kind === 'member') return;
    if (kind === 'list') for (const item of child.children) this.#checkTag(item, child);
    else if (kind !== 'setting') {
      const { meant } = kind;
      // Many words are near a short one, so beside the tag itself it is more likely a vendor's.
      if (!meant || (meant.length <= SHORT && childOf(parent, meant))) return;
      this.#warn(child, `<${tag}> is ignored; did you mean <${meant}>?`);
    } else if (this.#kindOf(parent.tag) === 'list')
      this.#warn(child, `<${tag}> is ignored, since it is directly in <${parent.tag}>`);
    else {
      const [text, first] = [child.text.trim(), this.#stated.get(tag)];
      if (first === undefined) this.#stated.set(tag, text);
      else if (!isSame(first, text))
        this.#warn(child, `<${tag}> is given again, as "${text}"; "${first}" is used`);
    }
  }

  /** Adds to some warnings those about an element, but not about its members. */
  in(element: Element, outer?: readonly string[]): readonly string[] | undefined {
    this.#stated.clear();
    for (const child of element.children) this.#checkTag(child, element);
    const strays = mixesForms(this.#stated) ? strayBits(this.#stated) : undefined;
    if (strays) this.#warn(element, strays);
    if (element.attributes !== NO_ATTRIBUTES) {
      for (const name of Object.keys(element.attributes))
        if (name !== 'derivedFrom' && isNear(name, 'derivedFrom'))
          this.#warn(element, `${name}= is ignored; did you mean derivedFrom=?`);
    }
    return this.#found.length ? [...(outer ?? []), ...this.#found.splice(0)] : outer;
  }
}
