/** Catches slips in the objects of options that JavaScript callers pass. */

const plain = (key: string): string => key.toLowerCase().replace(/[_-]/g, '');

/** Whether two words differ by no more than a letter added, lost, changed or swapped. */
function isSlipOf(word: string, name: string): boolean {
  let start = 0;
  while (start < word.length && word[start] === name[start]) start++;
  const [a, b] = [word.slice(start), name.slice(start)];
  const swapped = a.charAt(1) + a.charAt(0) + a.slice(2);
  return a.slice(1) === b || a === b.slice(1) || a.slice(1) === b.slice(1) || swapped === b;
}

function lookalike(key: string, known: readonly string[]): string | undefined {
  const word = plain(key);
  // A time with another unit, or with none, is the costliest slip.
  const isTime = (name: string): boolean =>
    name.endsWith('Ms') && word.startsWith(plain(name.slice(0, -2)));
  return known.find((name) => isSlipOf(word, plain(name)) || isTime(name));
}

/**
 * Throws a TypeError for a key that only looks like one of `known`. A key that looks like none is
 * let through, because callers pass one object to several calls, with keys of their own.
 */
export function checkOptions(options: unknown, known: readonly string[]): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null || 'then' in options) {
    throw new TypeError(`the options must be an object, not ${describeType(options)}`);
  }
  for (const key in options) {
    const meant = known.includes(key) ? undefined : lookalike(key, known);
    if (meant) throw new TypeError(`there is no option "${key}"; did you mean ${meant}?`);
  }
}

export function describeType(value: unknown): string {
  if (typeof value !== 'object') return typeof value;
  if (value === null) return 'null';
  if ('then' in value) return 'a promise; is an await missing?';
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  return tag === 'Object' ? 'an object' : tag;
}
