/** A chart for each plotted field. */
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import UPlot from 'uplot';
import { isFailure, save } from './api.js';
import { clearPlots, sampledAt, startedAt, togglePlot, type Trace, traces } from './traces.js';

const HEIGHT = 130;
const COLOURS = 4;

/** The canvas is drawn again for each sample, so it follows a change of theme. */
const colour =
  (name: string) =>
  (chart: UPlot): string =>
    getComputedStyle(chart.root).getPropertyValue(name);

function optionsFor({ field }: Trace, index: number, width: number): UPlot.Options {
  const axis = {
    stroke: colour('--dim'),
    grid: { stroke: colour('--line'), width: 1 },
    ticks: { show: false },
    font: '11px system-ui, sans-serif',
  };
  const short = (number: number): string =>
    Math.abs(number) < 1e6 ? String(Number(number.toPrecision(6))) : number.toExponential(2);
  return {
    width,
    height: HEIGHT,
    legend: { show: false },
    cursor: { show: false },
    padding: [8, 12, 0, 0],
    scales: {
      // All the charts have the same times.
      x: {
        time: false,
        range: () => [
          Math.min(...traces.value.map(({ times }) => times[0] ?? Infinity), lastTime()),
          Math.max(1, lastTime()),
        ],
      },
      ...(field.width === 1 && { y: { range: [-0.1, 1.1] } }),
    },
    axes: [
      { ...axis, size: 22, values: (_, ticks) => ticks.map((tick) => `${tick} s`) },
      {
        ...axis,
        size: 70,
        space: 24,
        values: (_, ticks) => ticks.map(short),
        ...(field.width === 1 && { splits: [0, 1] }),
      },
    ],
    series: [
      {},
      {
        stroke: colour(`--trace-${index % COLOURS}`),
        width: 1.5,
        points: { show: false },
        paths: UPlot.paths.stepped?.({ align: 1 }),
      },
    ],
  };
}

const lastTime = (): number => sampledAt.value - (startedAt.value ?? sampledAt.value);

function Chart({ trace, index }: { trace: Trace; index: number }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const chart = new UPlot(optionsFor(trace, index, element.clientWidth), [[], []], element);
    const sizes = new ResizeObserver(() =>
      chart.setSize({ width: element.clientWidth, height: HEIGHT }),
    );
    sizes.observe(element);
    const stop = sampledAt.subscribe(() => chart.setData([trace.times, trace.numbers]));
    return () => {
      stop();
      sizes.disconnect();
      chart.destroy();
    };
  }, [trace, index]);

  const { entry, field, part } = trace;
  const reading = entry.reading.value;
  return (
    <figure>
      <figcaption>
        <span class="name">{field.ref}</span>
        <span class="value">
          {reading && !isFailure(reading)
            ? reading.parts[part]?.text.replace(/^\S+ \((.*)\)$/, '$1')
            : '–'}
        </span>
        <button
          class="icon"
          aria-label={`Stop plotting ${field.ref}`}
          onClick={() => togglePlot(entry, field, part)}
        >
          ×
        </button>
      </figcaption>
      <div ref={box} class="chart" role="img" aria-label={`${field.ref} over time`} />
    </figure>
  );
}

export function Plots(): JSX.Element {
  const request = (): { refs: string[]; since: number } => ({
    refs: traces.value.map(({ field }) => field.ref),
    since: startedAt.value ?? sampledAt.value + 1e-6,
  });
  if (traces.value.length === 0)
    return <p class="hint">Press the wave beside a field to plot it.</p>;
  return (
    <>
      <div class="actions">
        <button onClick={() => save({ kind: 'csv', ...request() })}>Save CSV</button>
        <button onClick={() => save({ kind: 'vcd', ...request() })}>Save VCD</button>
        <button onClick={clearPlots}>Start again</button>
      </div>
      {traces.value.map((trace, index) => (
        <Chart key={trace.field.ref} trace={trace} index={index} />
      ))}
    </>
  );
}
