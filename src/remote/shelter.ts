/** Starts a link's program so that it outlives the signals that end a script, but not pioctl itself. */
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import type { Route } from './route.js';

/**
 * Ctrl-C and a closed terminal go to the whole process group, and the clean-up still needs the link.
 * A group of its own would do, but ssh could then ask for no password. So the program inherits those
 * signals as ignored, and a second shell ends it if descriptor 3 closes without a word.
 */
const SHELTER = `trap '' INT TERM HUP
(read -r word <&3 || kill -s KILL $$) </dev/null >/dev/null 2>&1 &
exec "$@" 3<&-`;

export function startSheltered(
  { program, args, shell, console }: Pick<Route, 'program' | 'args'> & Partial<Route>,
  hasOwnGroup = false,
): ChildProcessWithoutNullStreams {
  // On Windows, a hidden program has a console of its own.
  if (process.platform === 'win32') return spawn(program, args, { shell, windowsHide: true });
  // The serial bridge ends with its input. Node takes ignored signals back, so it gets its own group.
  if (console) return spawn(program, args, { detached: true });

  const words = shell ? ['/bin/sh', '-c', program] : [program, ...args];
  const child = spawn('/bin/sh', ['-c', SHELTER, 'pioctl', ...words], {
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
    detached: hasOwnGroup,
  });
  const leash = (child.stdio[3] as Writable).on('error', () => undefined);
  return child.on('exit', () => leash.end('\n'));
}
