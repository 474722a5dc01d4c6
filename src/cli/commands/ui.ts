import { once } from 'node:events';
import { parseTarget } from '../../bank/targets/index.js';
import { badInput } from '../../errors.js';
import { MapSimulator } from '../../map/simulator.js';
import { Call, type Prepare } from '../command.js';
import { Bench } from '../ui/bench.js';
import { animate, DEMO_MAP } from '../ui/demo.js';
import { handlersOf } from '../ui/requests.js';
import { serve } from '../ui/server.js';
import { untilStopped } from '../until.js';

export const ui: Prepare = (given, session) => {
  const port = given.text('port') ?? '0';
  if (!/^\d{1,5}$/.test(port) || Number(port) > 0xffff)
    throw badInput(`--port must be 0 to 65535, not "${port}"`);
  const target = given.text('target');
  const isDemo =
    !given.text('map') && target !== undefined && parseTarget(target).isSimulated === true;
  const call = isDemo ? new Call([], { ...given.options, map: DEMO_MAP }) : given;
  const bench = new Bench(call, session);

  return {
    check: () => bench.check(),
    run: () =>
      untilStopped(session, undefined, async (signal) => {
        const { defaults } = session;
        const server = await serve(Number(port), handlersOf(bench));
        const board = isDemo && session.simulator(call);
        const stopDemo = board instanceof MapSimulator ? animate(board) : undefined;
        session.adopt(call);
        session.print(server.url);
        if (!signal.aborted) await once(signal, 'abort');
        stopDemo?.();
        server.close();
        bench.close();
        session.defaults = defaults;
      }),
  };
};
