/** From a request's JSON to a call of the bench. */
import { badInput } from '../../errors.js';
import type { Calls, Download } from './protocol.js';
import type { Handlers, Request } from './server.js';

const MOST_REFERENCES = 1024;
const DOWNLOADS: readonly Download[] = ['csv', 'vcd', 'script', 'snapshot'];

function text(value: unknown): string {
  if (typeof value !== 'string' || /\p{Cc}/u.test(value))
    throw badInput('a name or a value must be one line of text');
  return value;
}

function texts(value: unknown = []): string[] {
  if (!Array.isArray(value) || value.length > MOST_REFERENCES)
    throw badInput(`give a list of at most ${MOST_REFERENCES} names`);
  return value.map(text);
}

const number = (value: unknown): number | undefined =>
  typeof value === 'number' ? value : undefined;

function download(value: unknown): Download {
  const kind = DOWNLOADS.find((item) => item === value);
  if (!kind) throw badInput(`a download is one of ${DOWNLOADS.join(', ')}`);
  return kind;
}

export function handlersOf(calls: Calls): Handlers {
  const handlers: Record<keyof Calls, (request: Request) => unknown> = {
    outline: () => calls.outline({}),
    describe: ({ refs }) => calls.describe({ refs: texts(refs) }),
    poll: ({ refs, plotted }) => calls.poll({ refs: texts(refs), plotted: texts(plotted) }),
    read: ({ ref, seconds }) => calls.read({ ref: text(ref), seconds: number(seconds) }),
    write: ({ ref, value, pin, seconds }) =>
      calls.write({
        ref: text(ref),
        value: text(value),
        pin: number(pin),
        seconds: number(seconds),
      }),
    pause: ({ on }) => calls.pause({ on: on === true }),
    listen: ({ source, on }) => calls.listen({ source: text(source), on: on === true }),
    snapshot: ({ names }) => calls.snapshot({ names: texts(names) }),
    changes: () => calls.changes({}),
    download: ({ kind, refs, since }) =>
      calls.download({ kind: download(kind), refs: texts(refs), since: number(since) }),
    news: ({ version }) => calls.news({ version: number(version) ?? 0 }),
  };
  return new Map(Object.entries(handlers));
}
