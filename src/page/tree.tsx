/** The blocks and registers. Only the rows in view exist, so any size of map scrolls alike. */
import { computed, signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { choose, chosen, openOffset, outline } from './place.js';

const ROW_PIXELS = 26;
const ROWS_DRAWN = 90;
const OFFSET = /^([^.\s]+\.)?(0x[\da-f_]+|\d+)$|^port\.\w+$/i;

interface Row {
  readonly block: string;
  /** Unset for a block. */
  readonly ref?: string;
  readonly name: string;
  readonly place: string;
  readonly isOpen?: boolean | undefined;
  readonly isOffset?: boolean;
  /** Which it is of its siblings, and how many there are. */
  readonly among: readonly [number, number];
}

const query = signal('');
const opened = signal<ReadonlySet<string>>(new Set());

const rows = computed((): Row[] => {
  const text = query.value.trim();
  const terms = text.toLowerCase().split(/\s+/).filter(Boolean);
  const has = (words: string): boolean => terms.every((term) => words.toLowerCase().includes(term));
  const matches = outline.value.blocks.flatMap((block) => {
    const registers = terms.length
      ? block.registers.filter((item) => has(`${block.name}.${item.name} ${item.words}`))
      : block.registers;
    return registers.length || has(`${block.name} ${block.description ?? ''}`)
      ? { block, registers }
      : [];
  });
  const found = matches.flatMap(({ block: { name, address }, registers }, i): Row[] => {
    const isOpen = registers.length ? terms.length > 0 || opened.value.has(name) : undefined;
    const children = (isOpen ? registers : []).map((item, k): Row => ({
      block: name,
      ref: `${name}.${item.name}`,
      name: item.name,
      place: item.offset,
      among: [k + 1, registers.length],
    }));
    return [
      { block: name, name, place: address, isOpen, among: [i + 1, matches.length] },
      ...children,
    ];
  });
  return OFFSET.test(text)
    ? [
        { block: '', ref: text, name: `Open ${text}`, place: '', isOffset: true, among: [1, 1] },
        ...found,
      ]
    : found;
});

function setOpen(block: string, isOpen: boolean): void {
  const names = new Set(opened.value);
  if (isOpen) names.add(block);
  else names.delete(block);
  opened.value = names;
}

function activate({ block, ref, isOpen, isOffset }: Row): void {
  if (isOffset && ref) openOffset(ref);
  else {
    if (!ref) setOpen(block, !isOpen || chosen.value.block !== block);
    choose(block, ref);
  }
}

/** Gives the row that a key moves to. Moving reads nothing; Enter does. */
function onKey(key: string, at: number, all: readonly Row[]): number | undefined {
  const row = all[at];
  if (!row) return undefined;
  if (key === 'Enter' || key === ' ') activate(row);
  else if (key === 'ArrowRight' && row.isOpen === false) setOpen(row.block, true);
  else if (key === 'ArrowLeft' && row.isOpen) setOpen(row.block, false);
  else if (key === 'ArrowLeft')
    return Math.max(
      0,
      all.findIndex(({ block }) => block === row.block),
    );
  else {
    const step = {
      ArrowDown: 1,
      ArrowRight: row.isOpen ? 1 : 0,
      ArrowUp: -1,
      PageDown: 20,
      PageUp: -20,
      End: all.length,
      Home: -at,
    }[key];
    return step === undefined ? undefined : Math.max(0, Math.min(all.length - 1, at + step));
  }
  return at;
}

export function Tree(): JSX.Element {
  const all = rows.value;
  const list = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const [cursor, setCursor] = useState(0);
  const at = Math.min(cursor, all.length - 1);
  const first = Math.max(0, Math.min(Math.floor(top / ROW_PIXELS) - 20, all.length - ROWS_DRAWN));
  const drawn = new Set(
    [...all.slice(first, first + ROWS_DRAWN).map((_, i) => first + i), at].sort((a, b) => a - b),
  );
  useLayoutEffect(
    () => list.current?.querySelector('.cursor')?.scrollIntoView({ block: 'nearest' }),
    [at, query.value],
  );
  useLayoutEffect(() => setOpen(chosen.value.block, true), []);

  function onSearchKey(event: KeyboardEvent): void {
    const best = all.findIndex(({ ref }) => ref);
    if (event.key === 'ArrowDown') list.current?.focus();
    else if (event.key === 'Enter' && query.value.trim() && all.length) {
      const named = all.findIndex(
        ({ ref, block }) => (ref ?? block).toLowerCase() === query.value.trim().toLowerCase(),
      );
      const index = named < 0 ? Math.max(0, best) : named;
      setCursor(index);
      activate(all[index] as Row);
    } else return;
    event.preventDefault();
  }

  return (
    <nav aria-label="Registers">
      <input
        id="search"
        type="search"
        aria-label="Search"
        placeholder="Search, or an offset  ( / )"
        spellcheck={false}
        autocomplete="off"
        onInput={({ currentTarget }) => {
          query.value = currentTarget.value;
          setCursor(0);
        }}
        onKeyDown={onSearchKey}
      />
      {all.length === 0 ? (
        <p class="hint">{query.value ? 'Nothing matches.' : 'There is no map.'}</p>
      ) : (
        <div
          ref={list}
          role="tree"
          aria-label="Blocks and registers"
          aria-activedescendant={`row-${at}`}
          tabIndex={0}
          onScroll={({ currentTarget }) => setTop(currentTarget.scrollTop)}
          onKeyDown={(event) => {
            const next = onKey(event.key, at, all);
            if (next === undefined) return;
            event.preventDefault();
            setCursor(next);
          }}
        >
          <div role="none" style={{ height: `${all.length * ROW_PIXELS}px` }}>
            {[...drawn].map((i) => {
              const row = all[i] as Row;
              return (
                <div
                  key={i}
                  id={`row-${i}`}
                  role="treeitem"
                  class={i === at ? 'cursor' : ''}
                  aria-level={row.ref && !row.isOffset ? 2 : 1}
                  aria-posinset={row.among[0]}
                  aria-setsize={row.among[1]}
                  aria-expanded={row.isOpen}
                  aria-selected={row.block === chosen.value.block && row.ref === chosen.value.ref}
                  style={{ top: `${i * ROW_PIXELS}px` }}
                  title={row.name}
                  onClick={() => {
                    setCursor(i);
                    activate(row);
                  }}
                >
                  <span class="name">{row.name}</span> <span class="place">{row.place}</span>
                </div>
              );
            })}
          </div>
        </div>
      )}
    </nav>
  );
}
