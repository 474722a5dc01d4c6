/** The page of `pioctl ui`. */
import { signal } from '@preact/signals';
import { type JSX, render } from 'preact';
import { call, complaint, messageOf } from './api.js';
import { Block } from './block.js';
import { intervalMs, isPaused, loss, news, serverFailure, setPaused, start } from './live.js';
import { Panels } from './panels.js';
import { chooseFirst, outline } from './place.js';
import { Tree } from './tree.js';
import { lapses } from './turns.js';

const INTERVALS_MS = [20, 50, 100, 200, 500, 1000, 5000];
const LAPSES_SHOWN = 3;
const darkness = matchMedia('(prefers-color-scheme: dark)');
const isDark = signal(darkness.matches);
const warningsSeen = signal(0);

function Bar(): JSX.Element {
  const { target, via, map, canWrite } = outline.value;
  const state = loss.value ? 'Lost' : isPaused.value ? 'Paused' : 'Live';
  return (
    <header class="bar">
      <h1>pioctl</h1>
      <span class="subject">
        {[target, via && `via ${via}`, map].filter(Boolean).join('  ·  ')}
      </span>
      <span
        class={`tag ${canWrite ? 'armed' : ''}`}
        title={canWrite ? '' : 'Start pioctl ui with --write to change registers'}
      >
        {canWrite ? 'writes allowed' : 'read-only'}
      </span>
      <span class={`state ${state.toLowerCase()}`} role="status">
        {state}
      </span>
      <label>
        Read every{' '}
        <select
          value={intervalMs.value}
          onChange={({ currentTarget }) => (intervalMs.value = Number(currentTarget.value))}
        >
          {INTERVALS_MS.map((ms) => (
            <option key={ms} value={ms}>
              {ms < 1000 ? `${ms} ms` : `${ms / 1000} s`}
            </option>
          ))}
        </select>
      </label>
      <button class="pause" onClick={() => setPaused(!isPaused.value)}>
        {isPaused.value ? 'Resume' : 'Pause'}
      </button>
      <button onClick={() => (isDark.value = !isDark.value)}>
        {isDark.value ? 'Light' : 'Dark'}
      </button>
    </header>
  );
}

/** They lie over the page, so that no control moves from under the pointer. */
function Alerts(): JSX.Element {
  const warnings = news.value?.warnings ?? [];
  const unseen = warnings.length - warningsSeen.value;
  const unshown = lapses.value.length - LAPSES_SHOWN;
  // A pause stops the reads, but the page goes on asking for the server.
  const isTrying = !isPaused.value || serverFailure.value !== undefined;
  return (
    <section class="alerts" aria-label="Alerts">
      {loss.value && (
        <p class="failed" role="alert">
          <span>
            <b>No values:</b> {loss.value}. {isTrying ? 'Trying again…' : 'Resume to try again.'}
          </span>
        </p>
      )}
      {complaint.value && complaint.value !== loss.value && (
        <p class="failed" role="alert">
          <span>{complaint.value}</span>
          <button onClick={() => (complaint.value = undefined)}>Dismiss</button>
        </p>
      )}
      {lapses.value.length > 0 && (
        <p class="failed" role="alert">
          <span class="lines">
            {lapses.value.slice(0, LAPSES_SHOWN).join('\n')}
            {unshown > 0 && `\n(and ${unshown} more)`}
          </span>
          <button onClick={() => (lapses.value = lapses.value.slice(LAPSES_SHOWN))}>
            {unshown > 0 ? 'Next' : 'Dismiss'}
          </button>
        </p>
      )}
      {unseen > 0 && (
        <p class="caution" role="status">
          <span>
            <b>Warning:</b> {warnings.at(-1)}
            {unseen > 1 && ` (and ${unseen - 1} more, in the log)`}
          </span>
          <button onClick={() => (warningsSeen.value = warnings.length)}>Dismiss</button>
        </p>
      )}
    </section>
  );
}

function onKey(event: KeyboardEvent): void {
  if (event.key !== '/' || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  document.querySelector<HTMLInputElement>('#search')?.select();
  document.querySelector<HTMLInputElement>('#search')?.focus();
}

async function main(): Promise<void> {
  darkness.addEventListener('change', ({ matches }) => (isDark.value = matches));
  isDark.subscribe((isOn) => document.documentElement.classList.toggle('dark', isOn));
  document.addEventListener('keydown', onKey);
  outline.value = await call('outline', {});
  document.title = `${outline.value.target} · pioctl`;
  chooseFirst();
  render(
    <>
      <Bar />
      <Tree />
      <Block />
      <Panels />
      <Alerts />
    </>,
    document.body.appendChild(Object.assign(document.createElement('div'), { className: 'page' })),
  );
  start();
}

main().catch((error: unknown) => document.body.append(messageOf(error)));
