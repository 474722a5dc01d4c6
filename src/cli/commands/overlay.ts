import { hasCode } from '../../errors.js';
import { applyOn } from '../../overlay/apply.js';
import { checkName, defaultName, readOverlay } from '../../overlay/file.js';
import { forecast } from '../../overlay/forecast.js';
import { listOn } from '../../overlay/list.js';
import { removeOn } from '../../overlay/remove.js';
import { columns } from '../../columns.js';
import type { Prepare } from '../command.js';
import { interruptibly } from '../until.js';

export const apply: Prepare = (call, session) => {
  const host = session.host(call);
  const file = readOverlay(call.findFile(call.args[0] ?? ''));
  const options = {
    name: checkName(call.text('name') ?? defaultName(file.path)),
    timeoutMs: call.durationMs('timeout'),
    warn: (message: string) => session.warn(`warning: ${message}`),
  };
  return {
    adds: forecast(file),
    async run() {
      session.releaseBanks();
      const applied = await interruptibly(session, (signal) =>
        applyOn(host, file, { ...options, signal }),
      );
      for (const path of applied.unbound) session.warn(`warning: no driver has taken ${path}`);
      if (call.flag('json')) session.printJson(applied);
      else session.print(applied.banks);
    },
  };
};

export const list: Prepare = (call, session) => ({
  run() {
    const overlays = listOn(session.host(call));
    const rows = overlays.map(({ name, applied, banks }) => [
      name,
      applied ? 'applied' : 'not applied',
      banks.join(' '),
    ]);
    if (call.flag('json')) session.printJson(overlays);
    else session.print(columns(rows));
  },
});

export const remove: Prepare = (call, session) => {
  const host = session.host(call);
  const name = checkName(call.args[0] ?? '');
  return {
    run() {
      session.releaseBanks();
      try {
        removeOn(host, name);
      } catch (error) {
        if (!call.flag('ifPresent') || !hasCode(error, 'NOT_FOUND')) throw error;
      }
    },
  };
};
