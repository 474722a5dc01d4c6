/** Keeps the page in step with the board: it reads what is on screen or plotted, and nothing else. */
import { batch, computed, effect, signal } from '@preact/signals';
import type { Failure, News, Reading } from '../cli/ui/protocol.js';
import { attempt, call, isFailure, messageOf } from './api.js';
import { settingClock } from './clock.js';
import type { Entry } from './registers.js';
import { addGap, addSample, traces } from './traces.js';
import { inTurn, PATIENCE_MS } from './turns.js';

const RETRY_MS = 1000;

export const intervalMs = signal(200);
export const isPaused = signal(false);
export const news = signal<News | undefined>(undefined);
const onScreen = signal<ReadonlySet<Entry>>(new Set());
const isHidden = signal(document.hidden);
const boardFailure = signal<string | undefined>(undefined);
export const serverFailure = signal<string | undefined>(undefined);
/** Why there are no values, if the link, a bank or the server has gone. */
export const loss = computed(() => serverFailure.value ?? boardFailure.value);

const wanted = computed(() => {
  const all = [
    ...(isHidden.value ? [] : onScreen.value),
    ...traces.value.map(({ entry }) => entry),
  ];
  return [...new Set(all)].filter(({ isPolled }) => isPolled);
});

let wake = (): void => undefined;
/** A poll that began before a write is out of date. */
let writes = 0;

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

export function setOnScreen(entry: Entry, isOn: boolean): void {
  if (onScreen.peek().has(entry) === isOn) return;
  const entries = new Set(onScreen.peek());
  if (isOn) entries.add(entry);
  else entries.delete(entry);
  onScreen.value = entries;
}

function lose(entries: readonly Entry[], failure: string): void {
  batch(() => {
    boardFailure.value = failure;
    for (const entry of entries) entry.show({ failure, isLost: true });
    addGap();
  });
}

async function poll(entries: readonly Entry[]): Promise<void> {
  const patience = setTimeout(
    () => lose(entries, boardFailure.value ?? 'the board is not answering'),
    PATIENCE_MS,
  );
  const writesBefore = writes;
  try {
    const answer = await settingClock(() =>
      call('poll', {
        refs: entries.map(({ ref }) => ref),
        plotted: traces.value.map(({ entry }) => entry.ref),
      }),
    );
    const all = answer.readings;
    if (!all) return;
    const readings = new Map(entries.map((entry, i) => [entry, all[i] as Reading]));
    batch(() => {
      boardFailure.value = all.find(
        (item): item is Failure => isFailure(item) && item.isLost === true,
      )?.failure;
      for (const [entry, reading] of readings)
        if (writes === writesBefore && wanted.value.includes(entry)) entry.show(reading);
      addSample(answer.seconds, readings);
    });
  } catch (error) {
    lose(entries, messageOf(error));
    await sleep(RETRY_MS);
  } finally {
    clearTimeout(patience);
  }
}

async function keepPolling(): Promise<never> {
  for (;;) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const isDue = !isPaused.value && wanted.value.length > 0;
    const next = isDue ? Promise.race([woken, sleep(intervalMs.value)]) : woken;
    if (isDue) await poll(wanted.value);
    await next;
  }
}

async function followNews(): Promise<never> {
  for (;;) {
    try {
      const version = serverFailure.value ? 0 : (news.value?.version ?? 0);
      news.value = await settingClock(() => call('news', { version }));
      isPaused.value = news.value.isPaused;
      serverFailure.value = undefined;
    } catch (error) {
      serverFailure.value = messageOf(error);
      await sleep(RETRY_MS);
    }
  }
}

export async function write(
  entry: Entry,
  ref: string,
  value: string,
  pin?: number,
): Promise<boolean> {
  const isDone = await inTurn('write', ref, (seconds) =>
    call('write', { ref, value, pin, seconds }),
  );
  writes++;
  const old = entry.reading.value;
  if (isDone && pin !== undefined && old && !isFailure(old)) {
    const bit = 1n << BigInt(pin);
    entry.show({
      ...old,
      outputs: String((BigInt(old.outputs ?? 0) & ~bit) | (value === '1' ? bit : 0n)),
    });
  } else if (isDone && (isPaused.value || !entry.isPolled)) entry.show(undefined);
  wake();
  return isDone;
}

/** A pause is the server's, so that it holds for every tab. */
export function setPaused(on: boolean): void {
  void attempt(async () => {
    await call('pause', { on });
    isPaused.value = on;
  });
}

export function readOnce(entry: Entry): void {
  void inTurn('read', entry.ref, async (seconds) => {
    entry.show(await call('read', { ref: entry.ref, seconds }));
    entry.readAt.value = new Date();
  });
}

export function start(): void {
  document.addEventListener('visibilitychange', () => (isHidden.value = document.hidden));
  let before: readonly Entry[] = [];
  effect(() => {
    const now = wanted.value;
    // What is no longer read must not come back with its old value. A pause keeps them, and says so.
    if (!isPaused.value)
      for (const entry of before) if (!now.includes(entry)) entry.show(undefined);
    const isMore = now.some((entry) => !before.includes(entry));
    before = isPaused.value ? [...new Set([...before, ...now])] : now;
    if (now.length === 0) boardFailure.value = undefined;
    if (isMore) wake();
  });
  intervalMs.subscribe(() => wake());
  isPaused.subscribe((isOn) => (isOn ? addGap() : wake()));
  void keepPolling();
  void followNews();
}
