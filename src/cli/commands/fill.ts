import type { BankInfo } from '../../bank/types.js';
import { parseValue } from '../../map/assignments.js';
import { wholeField } from '../../map/references.js';
import { parseLength, parseNumber } from '../../numbers.js';
import { findPlace } from '../../transfer/place.js';
import { planSpan } from '../../transfer/plan.js';
import { writeSpan } from '../../transfer/run.js';
import type { Span } from '../../transfer/span.js';
import { checkWords, type Source, valueSource } from '../../transfer/words.js';
import type { Prepare } from '../command.js';
import { monitored, requestOf } from './transfer.js';

export const fill: Prepare = (call, session) => {
  const [where = '', length = '', text = ''] = call.args;
  const scope = session.scope(call, false);
  const place = findPlace(scope, where);
  const request = { ...requestOf(call, 'write'), length: parseLength(length, 'length') };

  // A register that is named takes what `write` takes, such as a quantity.
  const { frame, register: model } = place;
  const register = frame && model && scope.board.register(frame, model);
  const value =
    register && model.width === (request.width ?? model.width)
      ? parseValue(
          { text: where, register, field: wholeField(model), isWhole: true, place: '' },
          text,
        )
      : parseNumber(text, 'value');

  let span: Span;
  let source: Source;
  const check = (info?: BankInfo): void => {
    span = planSpan(scope, place, request, info);
    source = valueSource(span, value);
    if (!info) checkWords(span, source);
  };
  return {
    check,
    checkAgainst: check,
    run: () =>
      monitored(call, session, (monitor) =>
        writeSpan(span, source, { ...monitor, verify: request.verify }),
      ),
  };
};
