/** The accesses that the user asks for: each in its turn, and none lost without a word. */
import { signal } from '@preact/signals';
import { complaint, messageOf, Refusal } from './api.js';
import { serverSeconds } from './clock.js';

/** With no answer for this long, the board is taken to be silent. */
export const PATIENCE_MS = 2000;

/** What failed on the board, or was dropped. A later success does not undo these, so they stay. */
export const lapses = signal<readonly string[]>([]);

let last: Promise<unknown> = Promise.resolve();

async function make(verb: string, ref: string, ask: () => Promise<unknown>): Promise<boolean> {
  const doubt = `the board has not answered the ${verb} of ${ref}, which may still be made`;
  const patience = setTimeout(() => (complaint.value = doubt), PATIENCE_MS);
  try {
    await ask();
    complaint.value = undefined;
    return true;
  } catch (error) {
    const message = messageOf(error);
    complaint.value = error instanceof Refusal ? message : undefined;
    const line = message.startsWith(ref) ? message : `the ${verb} of ${ref} failed: ${message}`;
    if (!(error instanceof Refusal)) lapses.value = [...lapses.value, line];
    return false;
  } finally {
    clearTimeout(patience);
  }
}

/**
 * Requests that are open together may overtake each other, so each waits for the one before. `ask`
 * gets the time of the click. Gives whether it worked.
 */
export function inTurn(
  verb: 'read' | 'write',
  ref: string,
  ask: (seconds: number) => Promise<unknown>,
): Promise<boolean> {
  const seconds = serverSeconds();
  const result = last.then(() => make(verb, ref, () => ask(seconds)));
  last = result;
  return result;
}
