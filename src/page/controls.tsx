/** The ways to change a field, and to plot it. */
import type { JSX } from 'preact';
import type { FieldView } from '../cli/ui/protocol.js';
import { complaint } from './api.js';
import { maskOf, type Shown } from './bits.js';
import { write } from './live.js';
import { isPlotted, togglePlot } from './traces.js';

type Props = Shown & { readonly field: FieldView };

function Typed({ entry, field }: Props): JSX.Element {
  async function onKeyDown(event: KeyboardEvent): Promise<void> {
    const box = event.currentTarget as HTMLInputElement;
    if (event.key === 'Escape') box.value = '';
    if (event.key !== 'Enter' || event.repeat || !box.value.trim()) return;
    const text = box.value.trim();
    const isUnclear = field.isScaled && /^-?\d+$/.test(text);
    if (isUnclear)
      complaint.value = `${field.ref}: type ${field.unit ? `${text} ${field.unit}` : `${text}.0`} for that quantity, or hex for the field's own number`;
    const isDone = !isUnclear && (await write(entry, field.ref, text));
    box.setAttribute('aria-invalid', String(!isDone));
    if (isDone) box.value = '';
  }
  const hint = field.unit ? `value in ${field.unit} ↵` : 'value ↵';
  return (
    <input
      class="typed"
      aria-label={`Write ${field.ref}`}
      placeholder={hint}
      spellcheck={false}
      autocomplete="off"
      onKeyDown={(event) => void onKeyDown(event)}
    />
  );
}

/** Arrow keys go through a list's names, so a choice is written only by its button. */
function Picked({ entry, field }: Props): JSX.Element {
  function onSubmit(event: SubmitEvent): void {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const text = form.querySelector('select')?.value;
    if (text) void write(entry, field.ref, text).then((isDone) => isDone && form.reset());
  }
  return (
    <form class="picked" onSubmit={onSubmit}>
      <select aria-label={`Pick a value for ${field.ref}`}>
        <option value="">pick…</option>
        {field.choices.map(({ name, text, hex, description }) => (
          <option key={text} value={text} title={description}>
            {name} ({hex})
          </option>
        ))}
      </select>
      <button aria-label={`Set ${field.ref}`}>Set</button>
    </form>
  );
}

/** It clears only the flags that were seen, so one that has come since is not lost. */
function Flag({ entry, field, value }: Props): JSX.Element {
  const { verb = 'Clear', bit, isWhole } = field.effect ?? {};
  const all = maskOf({ ...field, lsb: 0 });
  const seen = value && field.canRead ? (BigInt(value.hex) >> BigInt(field.lsb)) & all : undefined;
  const acting = verb === 'Clear' && !isWhole ? (seen ?? all) : all;
  const text = `0x${(bit ? acting : all & ~acting).toString(16)}`;
  return (
    <button
      aria-label={`${verb} ${field.ref}`}
      disabled={acting === 0n}
      onClick={() => void write(entry, field.ref, text)}
    >
      {verb}
    </button>
  );
}

export function Editor(props: Props): JSX.Element | null {
  const { field, view, canWrite } = props;
  if (!canWrite || !field.canWrite) return null;
  if (field === view.whole && view.fields.length) return <Typed {...props} />;
  // A wide strobe, such as a PIO's outset, takes a mask.
  if (field.effect && (field.width === 1 || (field.effect.verb === 'Clear' && field.canRead)))
    return <Flag {...props} />;
  return field.choices.length ? <Picked {...props} /> : <Typed {...props} />;
}

export function PlotButton({ entry, view, field }: Props): JSX.Element | null {
  if (view.obstacle !== undefined || !field.canRead) return null;
  return (
    <button
      class="icon"
      aria-label={`Plot ${field.ref}`}
      title="Plot"
      aria-pressed={isPlotted(field)}
      onClick={() => togglePlot(entry, field, view.fields.indexOf(field) + 1)}
    >
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <path d="M1 11h3V4h4v8h4V7h3" />
      </svg>
    </button>
  );
}
