/** The registers of the block that was chosen. */
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Card } from './card.js';
import { blockOf, chosen, offsets, outline } from './place.js';

function hintFor(name: string): string {
  if (name)
    return `The map gives it no registers. To open an offset, search for one such as ${name}.0x0.`;
  return outline.value.blocks.length
    ? 'Choose a block or a register. Nothing is read until then, and only what is on screen or plotted after that.'
    : 'To open an offset, search for one such as 0x0. It is then polled, so choose none whose read has side effects. For names, start pioctl ui with -m MAP.';
}

export function Block(): JSX.Element {
  const place = chosen.value;
  const block = outline.value.blocks.find(({ name }) => name === place.block);
  const main = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const card = main.current?.querySelector(`[data-register="${CSS.escape(place.ref ?? '')}"]`);
    if (card) card.scrollIntoView();
    else main.current?.scrollTo(0, 0);
  }, [place]);

  const cards = [
    ...(block?.registers ?? []).map(({ name, fieldCount }) => ({
      path: `${place.block}.${name}`,
      name,
      fieldCount,
    })),
    ...offsets.value
      .filter((ref) => blockOf(ref) === place.block)
      .map((path) => ({ path, name: path, fieldCount: 0 })),
  ];
  return (
    <main ref={main} tabIndex={0}>
      <div class="heading">
        <h2>{place.block || outline.value.target}</h2>
        <span class="place">{block?.address}</span>
        <span class="about">{block?.description}</span>
        {cards.length > 0 && (
          <span class="legend">
            <span class="key changed" /> just changed <span class="key differs" /> differs from
            reset
          </span>
        )}
      </div>
      {cards.length === 0 && <p class="hint">{hintFor(place.block)}</p>}
      {cards.map((card) => (
        <Card key={card.path} {...card} />
      ))}
    </main>
  );
}
