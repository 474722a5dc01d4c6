/** Kinds of target that users add. */
import { checkOptions } from '../../options.js';
import { shareBackends } from '../backends/shared.js';
import type { TargetKind } from '../target.js';
import { type UserBackend, WIDTHS } from '../types.js';
import { registered, schemes } from './index.js';

const CHOICES = {
  layout: ['bank', 'space', 'names'],
  width: WIDTHS,
  endian: ['little', 'big'],
  addressing: ['byte', 'register'],
} as const;

/**
 * Makes `NAME:…` a target. One backend serves all the banks that are open on one target, and pioctl
 * itself cuts a map's blocks out of it and enforces `readOnly`.
 */
export function registerTarget(name: string, kind: TargetKind<UserBackend>): void {
  if (typeof name !== 'string' || !/^[a-z][\w-]+$/i.test(name)) {
    throw new TypeError(`a target's name is two or more letters or digits, without the colon`);
  }
  const scheme = name.toLowerCase();
  if (schemes().includes(scheme)) throw new TypeError(`there is already a target ${scheme}:`);
  checkOptions(kind, ['open', 'parse', 'syntax', 'name', ...Object.keys(CHOICES)]);
  if (typeof (kind as Partial<typeof kind> | undefined)?.open !== 'function')
    throw new TypeError(`the target ${scheme}: needs an open function`);
  for (const [key, choices] of Object.entries<readonly unknown[]>(CHOICES)) {
    const value = kind[key as keyof typeof CHOICES];
    if (value !== undefined && !choices.includes(value))
      throw new TypeError(`${key} must be one of ${choices.join(', ')}, not ${value}`);
  }

  registered.set(scheme, shareBackends(scheme, kind));
}
