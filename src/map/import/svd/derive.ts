/** Resolves `derivedFrom`, at every level of an SVD file. */
import { LIMITS, type Report } from '../report.js';
import { childOf, type Element, textOf } from '../xml.js';

const CONTAINERS = new Set(['peripherals', 'registers', 'fields']);
const MEMBERS = new Set(['peripheral', 'cluster', 'register', 'field', 'enumeratedValues']);
export const BIT_FORMS = [['bitRange'], ['lsb', 'msb'], ['bitOffset', 'bitWidth']];

/** The peripherals of a device, the registers and clusters of a peripheral, and so on down. */
export function membersOf({ children }: Element): Element[] {
  const members = [];
  for (const child of children) {
    if (MEMBERS.has(child.tag)) members.push(child);
    else if (CONTAINERS.has(child.tag)) for (const member of membersOf(child)) members.push(member);
  }
  return members;
}

function isNamed(element: Element, name: string): boolean {
  const own = textOf(element, 'name');
  if (own === undefined || !own.includes('%s')) return own === name;
  const [before = '', after = ''] = own.split(/\[?%s\]?/);
  const index = name.slice(before.length, name.length - after.length);
  return name.startsWith(before) && name.endsWith(after) && /^\[?(%s|\d*|[A-Z])\]?$/.test(index);
}

/** What `own` states wins. Registers add to the inherited ones; fields and values replace them. */
function inherit(own: Element, base: Element): Element {
  const stated = new Set(own.children.map(({ tag }) => tag));
  if (BIT_FORMS.some((form) => form.some((tag) => stated.has(tag)))) {
    const otherForms = BIT_FORMS.filter((form) => !form.some((tag) => stated.has(tag)));
    for (const tag of otherForms.flat()) stated.add(tag);
  }
  if (!textOf(own, 'name')?.includes('%s') && childOf(own, 'name')) stated.add('dim');
  if (own.tag !== 'peripheral' && own.tag !== 'cluster') {
    return {
      ...own,
      children: [...base.children.filter(({ tag }) => !stated.has(tag)), ...own.children],
    };
  }

  const ownNames = new Set(membersOf(own).map((member) => textOf(member, 'name')));
  const members = membersOf(base).filter((member) => !ownNames.has(textOf(member, 'name')));
  const rest = base.children.filter(
    ({ tag }) => !stated.has(tag) && !MEMBERS.has(tag) && !CONTAINERS.has(tag),
  );
  return { ...own, children: [...rest, ...members, ...own.children] };
}

export class Deriver {
  readonly #resolved = new Map<Element, Element>();
  readonly #underWay: Element[] = [];
  /** Where each element stands in the file, for the names in its derivedFrom. */
  readonly #parents = new Map<Element, Element>();
  readonly #byName = new Map<string, Element[]>();
  readonly #top: ReadonlySet<Element>;
  #indexed = false;

  constructor(
    private readonly device: Element,
    private readonly report: Report,
  ) {
    this.#top = new Set(membersOf(device));
  }

  #index(parent: Element): void {
    for (const member of membersOf(parent)) {
      this.#parents.set(member, parent);
      const key = `${member.tag} ${textOf(member, 'name') ?? ''}`;
      const namesakes = this.#byName.get(key);
      if (namesakes) namesakes.push(member);
      else this.#byName.set(key, [member]);
      this.#index(member);
    }
  }

  #below(
    scope: Element,
    [name = '', ...rest]: readonly string[],
    seeker: Element,
  ): Element | undefined {
    const members = membersOf(this.#underWay.includes(scope) ? scope : this.resolve(scope));
    const wanted = (member: Element): boolean =>
      rest.length > 0 || (member !== seeker && member.tag === seeker.tag);
    const found =
      members.find((member) => wanted(member) && textOf(member, 'name') === name) ??
      members.find((member) => wanted(member) && isNamed(member, name));
    return found && rest.length ? this.#below(found, rest, seeker) : found;
  }

  /** The nearest scope wins. */
  #find(seeker: Element, path: string): Element | undefined {
    const parts = path.split('.');
    // In many files only peripherals are derived, and those need no index of all that is below them.
    const sibling = this.#top.has(seeker) && this.#below(this.device, parts, seeker);
    if (sibling) return sibling;
    if (!this.#indexed) this.#index(this.device);
    this.#indexed = true;

    const namesakes = this.#byName.get(`${seeker.tag} ${parts.at(-1) ?? ''}`) ?? [];
    for (let scope = this.#parents.get(seeker); scope; scope = this.#parents.get(scope)) {
      const found = this.#below(scope, parts, seeker);
      if (found) return found;
      // A set of values can be named with no path at all.
      if (seeker.tag !== 'enumeratedValues' || parts.length > 1) continue;
      const within = namesakes.find((other) => other !== seeker && this.#isWithin(other, scope));
      if (within) return within;
    }
    return parts.length === 1 && namesakes.includes(seeker) ? seeker : undefined;
  }

  #isWithin(element: Element, scope: Element | undefined): boolean {
    const parent = this.#parents.get(element);
    return parent !== undefined && (parent === scope || this.#isWithin(parent, scope));
  }

  resolve(element: Element): Element {
    const path = element.attributes.derivedFrom?.trim();
    if (!path) return element;
    const known = this.#resolved.get(element);
    if (known) return known;

    if (this.#underWay.includes(element)) {
      const names = [...this.#underWay, element].map((item) => textOf(item, 'name') ?? item.tag);
      this.report.fail(element.line, `derivedFrom forms a cycle: ${names.join(' -> ')}`);
    }
    if (this.#underWay.push(element) > LIMITS.depth) {
      this.report.fail(element.line, `derivedFrom is chained past the limit of ${LIMITS.depth}`);
    }
    const base = this.#find(element, path);
    if (!base)
      this.report.warn(
        element.line,
        `derivedFrom="${path}" names no ${element.tag}, so nothing is inherited`,
      );
    if (base && element.tag === 'peripheral' && !childOf(element, 'baseAddress'))
      this.report.warn(element.line, `this peripheral has no <baseAddress>, so it lies on ${path}`);
    const resolved = base ? inherit(element, this.resolve(base)) : element;
    this.#underWay.pop();
    this.#resolved.set(element, resolved);
    return resolved;
  }
}
