/** One register. */
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { FieldView, RegisterView } from '../cli/ui/protocol.js';
import { isFailure } from './api.js';
import { Bits, differences, maskOf, Pins, type Shown } from './bits.js';
import { Editor, PlotButton } from './controls.js';
import { isPaused, readOnce, serverFailure, setOnScreen } from './live.js';
import { outline } from './place.js';
import { type Entry, entryOf } from './registers.js';

const watched = new Map<Element, Entry>();
const screen = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) {
    const entry = watched.get(target);
    if (isIntersecting) entry?.describe();
    // An empty box may be in sight where the register itself, once it is drawn, is not.
    if (entry) setOnScreen(entry, isIntersecting && (target as HTMLElement).style.minHeight === '');
  }
});

function Value({ field, ...shown }: Shown & { field: FieldView }): JSX.Element {
  const { entry, view, value } = shown;
  const text = field.canRead ? value?.parts[view.fields.indexOf(field) + 1]?.text : undefined;
  const mask = text === undefined ? 0n : maskOf(field);
  return (
    <>
      <span class={`value ${entry.changed.value & mask ? 'changed' : ''}`} data-ref={field.ref}>
        {text ?? '–'}
      </span>
      {(differences(shown) & mask) !== 0n && field.resetText && (
        <span class="reset" title={`Its value after a reset is ${field.resetText}`}>
          reset {field.resetText.replace(/^\S+ \((.*)\)$/, '$1')}
        </span>
      )}
    </>
  );
}

function FieldRow(props: Shown & { field: FieldView }): JSX.Element {
  const { lsb, width, name, access, description, choices } = props.field;
  const names =
    props.canWrite && props.field.canWrite
      ? ''
      : choices.map((item) => `${item.hex} ${item.name}`).join(', ');
  return (
    <tr>
      <td class="range">{width === 1 ? lsb : `${lsb + width - 1}:${lsb}`}</td>
      <th scope="row">
        <span class="name">{name}</span> <span class="tag">{access}</span>{' '}
        <span class="about">{description}</span>
        {names && <span class="about names">{names}</span>}
      </th>
      <td class="now">
        <Value {...props} />
      </td>
      {outline.value.canWrite && (
        <td class="edit">
          <Editor {...props} />
        </td>
      )}
      <td class="plot">
        <PlotButton {...props} />
      </td>
    </tr>
  );
}

function Unpolled({ entry, view, value }: Shown): JSX.Element {
  const time = value && entry.readAt.value?.toLocaleTimeString();
  if (!view.whole.canRead) return <p class="note">It is write-only, so it has no value to show.</p>;
  return (
    <p class="note caution">
      <button aria-label={`Read once: ${view.ref}`} onClick={() => readOnce(entry)}>
        Read once
      </button>
      <span>
        Never polled: {view.obstacle}.{time && ` This value was read at ${time}.`}
      </span>
    </p>
  );
}

function Body({
  entry,
  view,
  name,
}: {
  entry: Entry;
  view: RegisterView;
  name: string;
}): JSX.Element {
  const gone = serverFailure.value;
  const reading = gone === undefined ? entry.reading.value : { failure: gone, isLost: true };
  const failure = reading && isFailure(reading) ? reading : undefined;
  const value = reading && !isFailure(reading) ? reading : undefined;
  const shown = { entry, view, value, canWrite: outline.value.canWrite && !failure?.isLost };
  const whole = { ...shown, field: view.whole };
  const { description = '' } = view.whole;
  const isBrief = description.length <= 26;
  const fields = view.port ? [] : [...view.fields].sort((a, b) => b.lsb - a.lsb);
  return (
    <div class={isPaused.value && entry.isPolled ? 'paused' : ''}>
      <header>
        <h3>{name}</h3>
        <span class="place">{view.offset}</span>
        {view.fields.length === 0 && <span class="tag">{view.whole.access}</span>}
        <span class="about">{isBrief && description}</span>
        <span class="now">
          {failure ? (
            <span class="failed">{failure.isLost ? 'no connection' : 'failed'}</span>
          ) : (
            <Value {...whole} />
          )}
        </span>
        <Editor {...whole} />
        <PlotButton {...whole} />
      </header>
      {!isBrief && <p class="about">{description}</p>}
      {view.port ? <Pins {...shown} port={view.port} /> : <Bits {...shown} />}
      {failure && !failure.isLost && <p class="note failed">{failure.failure}</p>}
      {view.obstacle !== undefined && <Unpolled {...shown} />}
      {fields.length > 0 && (
        <table aria-label={`Fields of ${view.ref}`}>
          <tbody>
            {fields.map((field) => (
              <FieldRow key={field.ref} {...shown} field={field} />
            ))}
          </tbody>
        </table>
      )}
    </div>
  );
}

/** Until it has been on screen, it is an empty box of about the right height. */
export function Card({
  path,
  name,
  fieldCount,
}: {
  path: string;
  name: string;
  fieldCount: number;
}): JSX.Element {
  const entry = entryOf(path);
  const view = entry.view.value;
  const box = useRef<HTMLElement>(null);
  useEffect(() => {
    const element = box.current as HTMLElement;
    watched.set(element, entry);
    screen.observe(element);
    return () => {
      screen.unobserve(element);
      watched.delete(element);
      setOnScreen(entry, false);
    };
  }, [entry, view === undefined]);

  return (
    <article
      ref={box}
      data-register={path}
      style={{ minHeight: view ? '' : `${100 + 31 * fieldCount}px` }}
    >
      {view && !isFailure(view) ? (
        <Body entry={entry} view={view} name={name} />
      ) : (
        <>
          <header>
            <h3>{name}</h3>
          </header>
          {view && <p class="note failed">{view.failure}</p>}
        </>
      )}
    </article>
  );
}
