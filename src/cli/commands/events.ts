import type { BankEvent } from '../../bank/types.js';
import { badInput } from '../../errors.js';
import { hex } from '../../numbers.js';
import type { Prepare } from '../command.js';
import { printEvents } from '../until.js';

function format({ sequence, status, stalled }: BankEvent): string {
  return `${sequence}  ${hex(status, 32)}${stalled ? '  stalled' : ''}`;
}

export const events: Prepare = (call, session) => {
  const scope = session.scope(call, false);
  const mask = call.size('mask');
  if (mask === 0 || (mask ?? 0) >= 2 ** 32) throw badInput('--mask must be 1 to 0xFFFFFFFF');
  const channel = call.choice('channel', ['1', '2']) === '2' ? 2 : 1;
  return {
    check: () => void scope.rawBank(),
    run: printEvents(
      call,
      session,
      (signal) => scope.rawBank().events({ mask, channel, signal }),
      format,
      scope.board.target.isDesign ? () => scope.rawBank().clock : undefined,
    ),
  };
};
