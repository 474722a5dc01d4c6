/** What the page is about, and which part of it the user is looking at. */
import { signal } from '@preact/signals';
import type { Outline } from '../cli/ui/protocol.js';

export const outline = signal<Outline>({ target: '', canWrite: false, blocks: [], sources: [] });

/** `block` is `''` for offsets in the whole target. Each choice is a new object, so that it scrolls there again. */
export const chosen = signal<{ readonly block: string; readonly ref?: string | undefined }>({
  block: '',
});

/** The offsets that the user has opened, as references. */
export const offsets = signal<readonly string[]>([]);

export const blockOf = (ref: string): string =>
  ref.includes('.') ? ref.slice(0, ref.indexOf('.')) : '';

export function choose(block: string, ref?: string): void {
  chosen.value = { block, ref };
  history.replaceState(null, '', `#${encodeURIComponent(ref ?? block)}`);
}

export function openOffset(ref: string): void {
  if (!offsets.value.includes(ref)) offsets.value = [...offsets.value, ref];
  choose(blockOf(ref), ref);
}

/** A reload comes back to the same place. */
export function chooseFirst(): void {
  // Unlike decodeURIComponent, this does not throw at a stray "%".
  const ref =
    new URLSearchParams(`ref=${location.hash.slice(1).replaceAll('+', '%2B')}`).get('ref') ?? '';
  const { blocks } = outline.value;
  const block = blocks.find(({ name }) => name === ref.split('.')[0]);
  const first = blocks.find(({ registers }) => registers.length) ?? blocks[0];
  // A large map may be a whole chip's, in which a block with no clock hangs the bus: the user chooses.
  chosen.value = block
    ? { block: block.name, ref }
    : {
        block:
          blocks.length === 1 || outline.value.target.startsWith('sim:') ? (first?.name ?? '') : '',
      };
}
