/** What an edit by hand leaves in an SVD file, and would change an access in silence. */
import { editsBetween } from '../../../text.js';
import type { Report } from '../report.js';
import { childOf, type Element, NO_ATTRIBUTES, textOf } from '../xml.js';
import { BIT_FORMS } from './derive.js';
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

/** What a tag is, or the tag that was meant. Each setting is a bit of its own. */
type Kind = 'list' | 'other' | number | { readonly meant: string };

function isSame(first: string, second: string): boolean {
  const [a, b] = [first, second].map((text) => parseInteger(text) ?? text.toLowerCase());
  return a === b;
}

/** Vendors add tags of their own, so only one that is nearly a known tag counts as misspelt. */
function isNear(word: string, known: string): boolean {
  const lettersOf = (text: string): string => text.toLowerCase().split('').sort().join('');
  const most = known.length > SHORT ? 2 : 1;
  if (Math.abs(word.length - known.length) > most) return false;
  return editsBetween(word, known) <= most || lettersOf(word) === lettersOf(known);
}

/** The tags about a field's bits that disagree with the form that is used. */
function strayBits(field: Element): string | undefined {
  const numberOf = (tag: string): number => Number(parseInteger(textOf(field, tag) ?? '') ?? NaN);
  const forms = [
    textOf(field, 'bitRange')?.match(/\d+/g)?.map(Number) ?? [NaN],
    [numberOf('lsb'), numberOf('msb')],
    [numberOf('bitOffset'), numberOf('bitOffset') + (numberOf('bitWidth') || 1) - 1],
  ];
  const used = forms.find((ends) => !ends.some(Number.isNaN));
  if (!used) return undefined;
  const [lsb, msb] = [Math.min(...used), Math.max(...used)];
  const wanted = { lsb, msb, bitOffset: lsb, bitWidth: msb - lsb + 1 };
  const strays = Object.entries(wanted).flatMap(([tag, value]) => {
    const isUsed = used === forms[1] && (tag === 'lsb' || tag === 'msb');
    return childOf(field, tag) && !isUsed && numberOf(tag) !== value ? `<${tag}>` : [];
  });
  return strays.length
    ? `the bits are [${msb}:${lsb}], in spite of ${strays.join(' and ')}`
    : undefined;
}

const bitsOf = (...tags: string[]): number =>
  tags.reduce((bits, tag) => bits | (1 << SETTINGS.indexOf(tag)), 0);
const WHOLE_FORMS = BIT_FORMS.map((tags) => bitsOf(...tags));
const ANY_FORM = WHOLE_FORMS.reduce((all, form) => all | form);

/** Every register and field comes through here, so one with no slip costs a look-up for each tag, and no more. */
export class Slips {
  readonly #kinds = new Map<string, Kind>([
    ...LISTS.map((tag) => [tag, 'list'] as const),
    ...MEMBERS.map((tag) => [tag, 'other'] as const),
    ...SETTINGS.map((tag) => [tag, bitsOf(tag)] as const),
  ]);
  readonly #found: string[] = [];

  constructor(private readonly report: Report) {}

  #learn(tag: string): Kind {
    const near = [...SETTINGS, ...MEMBERS, ...LISTS].filter((known) => isNear(tag, known));
    const [meant] = near.sort((a, b) => editsBetween(tag, a) - editsBetween(tag, b));
    const kind = meant === undefined ? 'other' : { meant };
    this.#kinds.set(tag, kind);
    return kind;
  }

  #warn({ line }: Element, text: string): void {
    this.#found.push(this.report.warn(line, text));
  }

  #checkRepeat(child: Element, parent: Element): void {
    const [text, first] = [child.text.trim(), textOf(parent, child.tag) ?? ''];
    if (!isSame(first, text))
      this.#warn(child, `<${child.tag}> is given again, as "${text}"; "${first}" is used`);
  }

  /** Gives the settings that it has. */
  #checkTags(parent: Element, isList: boolean): number {
    const { children } = parent;
    let stated = 0;
    for (let i = 0; i < children.length; i++) {
      const child = children[i] as Element;
      const { tag } = child;
      const kind = this.#kinds.get(tag) ?? this.#learn(tag);
      if (typeof kind === 'number') {
        if (isList)
          this.#warn(child, `<${tag}> is ignored, since it is directly in <${parent.tag}>`);
        else if (stated & kind) this.#checkRepeat(child, parent);
        stated |= kind;
      } else if (kind === 'list') this.#checkTags(child, true);
      // Many words are near a short one, so beside the tag itself it is more likely a vendor's.
      else if (kind !== 'other' && !(kind.meant.length <= SHORT && childOf(parent, kind.meant)))
        this.#warn(child, `<${tag}> is ignored; did you mean <${kind.meant}>?`);
    }
    return stated;
  }

  /** Adds to some warnings those about an element, but not about its members. */
  in(element: Element, outer?: readonly string[]): readonly string[] | undefined {
    const forms = this.#checkTags(element, false) & ANY_FORM;
    const strays = forms && !WHOLE_FORMS.includes(forms) ? strayBits(element) : undefined;
    if (strays) this.#warn(element, strays);
    if (element.attributes !== NO_ATTRIBUTES) {
      for (const name of Object.keys(element.attributes))
        if (name !== 'derivedFrom' && isNear(name, 'derivedFrom'))
          this.#warn(element, `${name}= is ignored; did you mean derivedFrom=?`);
    }
    return this.#found.length ? [...(outer ?? []), ...this.#found.splice(0)] : outer;
  }
}
