/** Calls to the server that gave us this page. */
import { signal } from '@preact/signals';
import type { Calls, Download, Failure } from '../cli/ui/protocol.js';

const token = new URLSearchParams(location.search).get('token') ?? '';

/** The last thing that the user asked for and did not get. */
export const complaint = signal<string | undefined>(undefined);

/** The request was wrong, and nothing was touched. */
export class Refusal extends Error {}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

export const isFailure = (item: object): item is Failure => 'failure' in item;

export async function call<Name extends keyof Calls>(
  name: Name,
  request: Parameters<Calls[Name]>[0],
): Promise<Awaited<ReturnType<Calls[Name]>>> {
  const response = await fetch(`/api/${name}`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${token}` },
    body: JSON.stringify(request),
  }).catch(() => {
    throw new Error('pioctl does not answer: it has ended, or the tunnel to it is down');
  });
  if (!response.ok) throw new (response.status < 500 ? Refusal : Error)(await response.text());
  return (await response.json()) as Awaited<ReturnType<Calls[Name]>>;
}

/** Does what the user asked for, and tells them if it fails. Gives whether it worked. */
export async function attempt(work: () => Promise<unknown>): Promise<boolean> {
  try {
    await work();
    complaint.value = undefined;
    return true;
  } catch (error) {
    complaint.value = messageOf(error);
    return false;
  }
}

const FILE_NAMES: Record<Download, string> = {
  csv: 'plot.csv',
  vcd: 'plot.vcd',
  script: 'replay.pioctl',
  snapshot: 'snapshot.json',
};

export function save(request: Parameters<Calls['download']>[0]): void {
  void attempt(async () => {
    const { text } = await call('download', request);
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([text], { type: 'application/octet-stream' }));
    link.download = FILE_NAMES[request.kind];
    link.click();
    URL.revokeObjectURL(link.href);
  });
}
