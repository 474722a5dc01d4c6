/** The fields that are plotted, and their samples. */
import { signal } from '@preact/signals';
import type { FieldView, Reading } from '../cli/ui/protocol.js';
import { isFailure } from './api.js';
import type { Entry } from './registers.js';

/** The server keeps more, for the files. */
const MOST_POINTS = 6000;

export interface Trace {
  readonly entry: Entry;
  readonly field: FieldView;
  /** Which part of a reading it is. */
  readonly part: number;
  readonly times: number[];
  readonly numbers: (number | null)[];
}

export const traces = signal<readonly Trace[]>([]);
/** The server's time at the last sample. */
export const sampledAt = signal(0);
/** Its time at the first sample that is wanted. */
export const startedAt = signal<number | undefined>(undefined);

export const isPlotted = ({ ref }: FieldView): boolean =>
  traces.value.some(({ field }) => field.ref === ref);

export function togglePlot(entry: Entry, field: FieldView, part: number): void {
  const others = traces.value.filter((trace) => trace.field.ref !== field.ref);
  traces.value = isPlotted(field)
    ? others
    : [...others, { entry, field, part, times: [], numbers: [] }];
  if (others.length === 0) startedAt.value = undefined;
}

export function clearPlots(): void {
  traces.value = traces.value.map((trace) => ({ ...trace, times: [], numbers: [] }));
  startedAt.value = undefined;
}

/** A failure, or a trace with no reading, is a gap in its line. */
export function addSample(seconds: number, readings: ReadonlyMap<Entry, Reading>): void {
  if (traces.value.length === 0) return;
  const start = (startedAt.value ??= seconds);
  for (const { entry, part, times, numbers } of traces.value) {
    const reading = readings.get(entry);
    times.push(seconds - start);
    numbers.push(reading && !isFailure(reading) ? (reading.parts[part]?.number ?? null) : null);
    for (const list of [times, numbers]) list.splice(0, list.length - MOST_POINTS);
  }
  sampledAt.value = seconds;
}

export function addGap(): void {
  if (startedAt.value !== undefined) addSample(sampledAt.value + 1e-6, new Map());
}
