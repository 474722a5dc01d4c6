/** What stands beside the registers: plots, interrupts, changes and the log. */
import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import type { Change } from '../cli/ui/protocol.js';
import { attempt, call, save } from './api.js';
import { news } from './live.js';
import { blockOf, choose, chosen, outline } from './place.js';
import { Plots } from './plots.js';
import { rove } from './roving.js';
import { traces } from './traces.js';

const CHANGES_SHOWN = 500;

function Interrupts(): JSX.Element {
  const { canWrite, sources } = outline.value;
  const { interrupts = [], listening = [] } = news.value ?? {};
  if (!canWrite)
    return (
      <p class="hint">
        Listening enables and acknowledges interrupts, which are writes. Start pioctl ui with
        --write.
      </p>
    );
  if (sources.length === 0)
    return <p class="hint">This target has no interrupts. They need a dev: or uio: bank.</p>;
  const offered = sources.filter(
    (source) =>
      sources.length <= 8 ||
      source.split(':')[0] === chosen.value.block ||
      listening.some((item) => item.source === source),
  );
  return (
    <>
      {offered.length === 0 && <p class="hint">Choose a block to listen to.</p>}
      {offered.map((source) => {
        const state = listening.find((item) => item.source === source);
        return (
          <div key={source} class="actions">
            <button
              aria-pressed={state !== undefined}
              onClick={() => void attempt(() => call('listen', { source, on: !state }))}
            >
              Listen to {source || 'the bank'}
            </button>
            {state?.failure && <span class="failed">{state.failure}</span>}
          </div>
        );
      })}
      {interrupts.length > 0 && (
        <table class="list" aria-label="Interrupts, newest first">
          <thead>
            <tr>
              <th>No.</th>
              <th>Time</th>
              <th>From</th>
              <th>Status</th>
            </tr>
          </thead>
          <tbody>
            {interrupts.toReversed().map(({ id, seconds, source, status, note }) => (
              <tr key={id}>
                <td>{id}</td>
                <td>{seconds.toFixed(3)} s</td>
                <td>{source}</td>
                <td>
                  {status} {note && <span class="failed">{note}</span>}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </>
  );
}

const compared = signal<{ changes: readonly Change[]; at: Date } | undefined>(undefined);

function take(names: readonly string[]): void {
  compared.value = undefined;
  void attempt(() => call('snapshot', { names }));
}

function compare(): void {
  compared.value = undefined;
  void attempt(
    async () => (compared.value = { changes: await call('changes', {}), at: new Date() }),
  );
}

function ChangeList({ changes, at }: { changes: readonly Change[]; at: Date }): JSX.Element {
  return (
    <>
      <p class="hint" role="status">
        {changes.length === 0
          ? 'Nothing'
          : changes.length === 1
            ? '1 value'
            : `${changes.length} values`}{' '}
        had changed at {at.toLocaleTimeString()}.
        {changes.length > CHANGES_SHOWN && ` These are the first ${CHANGES_SHOWN}.`}
      </p>
      <ul class="changes">
        {changes.slice(0, CHANGES_SHOWN).map(({ ref, before, after }) => (
          <li key={ref}>
            <button
              class="link"
              onClick={() => choose(blockOf(ref), ref.split('.').slice(0, 2).join('.'))}
            >
              {ref}
            </button>
            <span>
              {before} → <b>{after}</b>
            </span>
          </li>
        ))}
      </ul>
    </>
  );
}

function Changes(): JSX.Element {
  const snapshot = news.value?.snapshot;
  const { blocks } = outline.value;
  const block = blocks.find(({ name }) => name === chosen.value.block);
  if (blocks.length === 0) return <p class="hint">A snapshot needs a map.</p>;
  return (
    <>
      <div class="actions">
        {block && <button onClick={() => take([block.name])}>Snapshot {block.name}</button>}
        {blocks.length > 1 && <button onClick={() => take([])}>Snapshot all blocks</button>}
      </div>
      {snapshot ? (
        <>
          <p class="hint">
            {snapshot.count} registers of {snapshot.of}, at{' '}
            {new Date(snapshot.taken).toLocaleTimeString()}.
            {snapshot.skipped > 0 &&
              ` It leaves out ${snapshot.skipped} that cannot be read safely.`}
          </p>
          <div class="actions">
            <button onClick={compare}>What has changed?</button>
            <button onClick={() => save({ kind: 'snapshot' })}>Save snapshot</button>
          </div>
          {compared.value && <ChangeList {...compared.value} />}
        </>
      ) : (
        <p class="hint">
          A snapshot reads each register once, but none whose read has side effects.
        </p>
      )}
    </>
  );
}

function Log(): JSX.Element {
  const { log = [], warnings = [] } = news.value ?? {};
  return (
    <>
      <div class="actions">
        <button disabled={log.length === 0} onClick={() => save({ kind: 'script' })}>
          Save as a script
        </button>
      </div>
      {log.length ? (
        <pre aria-label="What you did" role="log">
          {log.join('\n')}
        </pre>
      ) : (
        <p class="hint">
          Each write, and each read that you ask for, appears here as a line of a script.
        </p>
      )}
      {warnings.map((warning) => (
        <p key={warning} class="note caution">
          {warning}
        </p>
      ))}
    </>
  );
}

const PANELS = { Plots, Interrupts, Changes, Log };
const current = signal<keyof typeof PANELS>('Plots');
traces.subscribe(() => (current.value = 'Plots'));

export function Panels(): JSX.Element {
  const Panel = PANELS[current.value];
  const counts = {
    Plots: traces.value.length,
    Interrupts: news.value?.interrupts.at(-1)?.id,
    Changes: 0,
    Log: news.value?.log.length,
  };
  return (
    <aside aria-label="Tools">
      <div role="tablist" aria-label="Tools" onKeyDown={rove}>
        {(Object.keys(PANELS) as (keyof typeof PANELS)[]).map((name) => (
          <button
            key={name}
            role="tab"
            aria-selected={name === current.value}
            tabIndex={name === current.value ? 0 : -1}
            onClick={() => (current.value = name)}
          >
            {name} {counts[name] ? <span class="count">{counts[name]}</span> : null}
          </button>
        ))}
      </div>
      <div role="tabpanel" aria-label={current.value} tabIndex={0}>
        <Panel />
      </div>
    </aside>
  );
}
