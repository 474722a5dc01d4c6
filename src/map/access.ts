/** What a read and a write do to some bits, and the short names for the common pairs. */

/** `none` cannot be read. `separate` reads something other than what was written. */
export const READ_KINDS = ['plain', 'none', 'separate', 'clear', 'set', 'modify'] as const;
export type ReadKind = (typeof READ_KINDS)[number];

/** Writing a 1 or a 0 clears, sets or toggles that bit; with `wc` and `ws`, any write does. */
const EFFECTS = ['w1c', 'w1s', 'w1t', 'w0c', 'w0s', 'w0t', 'wc', 'ws'] as const;
export const WRITE_KINDS = ['store', 'ignore', ...EFFECTS] as const;
export type WriteKind = (typeof WRITE_KINDS)[number];

export const ACCESS_NAMES = ['rw', 'ro', 'wo', 'rc', ...EFFECTS] as const;
export type AccessName = (typeof ACCESS_NAMES)[number];

export interface Behaviour {
  readonly read: ReadKind;
  readonly write: WriteKind;
}

export function behaviourOf(access: AccessName): Behaviour {
  if (access === 'rw') return { read: 'plain', write: 'store' };
  if (access === 'ro') return { read: 'plain', write: 'ignore' };
  if (access === 'wo') return { read: 'none', write: 'store' };
  if (access === 'rc') return { read: 'clear', write: 'ignore' };
  return { read: 'plain', write: access };
}

/** The nearest short name, and the kind of read if that name does not imply it. */
export function nameBehaviour({ read, write }: Behaviour): { access: AccessName; read?: ReadKind } {
  let access: AccessName;
  if (write === 'store') access = read === 'none' ? 'wo' : 'rw';
  else if (write === 'ignore') access = read === 'clear' ? 'rc' : 'ro';
  else access = write;
  return behaviourOf(access).read === read ? { access } : { access, read };
}

export function describeBehaviour(behaviour: Behaviour): string {
  const { access, read } = nameBehaviour(behaviour);
  return read ? `${access}, read: ${read}` : access;
}

export function readHasEffect({ read }: Behaviour): boolean {
  return read === 'clear' || read === 'set' || read === 'modify';
}
