import { setTimeout as wait } from 'node:timers/promises';
import { sleepSync } from '../../sleep.js';
import { parseTarget } from '../../bank/targets/index.js';
import { unlessItFails } from '../../cache.js';
import { parseDuration } from '../../numbers.js';
import { type Action, Call, type Options, type Prepare } from '../command.js';
import { mergeOptions } from '../parse.js';
import type { Session } from '../session.js';
import { interruptibly } from '../until.js';

/** A timer is good to about this much. */
const TIMER_SLACK_MS = 2;

export const sleep: Prepare = (call, session) => {
  const ms = parseDuration(call.args.join(' '), 'sleep');
  const text = call.text('target');
  if (text && unlessItFails(() => parseTarget(text))?.isDesign) {
    const scope = session.scope(call, true);
    return {
      check: () => void scope.rawBank(),
      run: () => interruptibly(session, (signal) => scope.rawBank().clock.pause(ms, signal)),
    };
  }
  return {
    async run() {
      const end = performance.now() + ms;
      if (ms > TIMER_SLACK_MS)
        await interruptibly(session, (signal) => wait(ms - 1, undefined, { signal }));
      sleepSync(end - performance.now());
    },
  };
};

export const echo: Prepare = (call, session) => ({
  run: () => session.terminal.out(`${call.args.join(' ')}\n`),
});

/** The switch happens as the line is read, so that the lines after it can be checked. */
function switchTo(call: Call, session: Session, change: Options): Action {
  const next = new Call(
    [],
    mergeOptions(session.defaults, new Call([], { ...call.stated, ...change }, call.folder)),
  );
  const [map, text] = [next.text('map'), next.text('target')];
  if (change.target !== undefined) session.guardTarget(parseTarget(text ?? ''), next);
  if (map) session.loadMap(map, next);
  session.adopt(next);
  return { run: () => undefined };
}

export const target: Prepare = (call, session) => {
  const [text = ''] = call.args;
  return switchTo(call, session, { target: text });
};

export const useMap: Prepare = (call, session) => {
  const [path = ''] = call.args;
  return switchTo(call, session, { map: path.toLowerCase() === 'none' ? '' : path });
};
