import type { BankInfo } from '../../bank/types.js';
import { badInput } from '../../errors.js';
import { hex, parseLength } from '../../numbers.js';
import { findPlace } from '../../transfer/place.js';
import { planSpan } from '../../transfer/plan.js';
import { readSpan } from '../../transfer/run.js';
import { bytesOf, type Span } from '../../transfer/span.js';
import { reorderBytes, reorderValues, swapWords } from '../../transfer/words.js';
import type { Call, Prepare } from '../command.js';
import { Output } from '../output.js';
import { monitored, requestOf } from './transfer.js';

/** A bridge's window is mostly holes, and reading a hole can hang the bus. */
const LONGEST_DEFAULT = 0x1000;
const ROW_BYTES = 16;

/** Turns a part of the span into output. Every part but the last is whole rows. */
type Format = (span: Span, words: Buffer, first: number) => string | Buffer;

function digitsOf(span: Span, words: Buffer, first: number): string {
  return swapWords(reorderValues(span, words, first), span.width)
    .toString('hex')
    .toUpperCase();
}

/** A FIFO's rows are numbered by their place in its data. */
const asRows: Format = (span, words, first) => {
  const { offset, stride, unit, width } = span;
  const [digits, size] = [digitsOf(span, words, first), width / 4];
  let text = '';
  for (let row = 0; row < digits.length; row += 2 * ROW_BYTES) {
    text += `${hex((stride ? offset : 0) + (first + row / size) * unit, 32)}:`;
    for (let at = row; at < Math.min(row + 2 * ROW_BYTES, digits.length); at += size)
      text += ` ${digits.slice(at, at + size)}`;
    text += '\n';
  }
  return text;
};

/** One array, which is closed only if all of it came. */
const asJson: Format = (span, words, first) => {
  const { offset, stride, width, count } = span;
  const [digits, size] = [digitsOf(span, words, first), width / 4];
  let [text, index] = ['', first];
  for (let at = 0; at < digits.length; at += size, index++) {
    const keys = `"offset": ${offset + index * stride},\n    "value": "0x${digits.slice(at, at + size)}"`;
    text += `${index ? ',' : '['}\n  {\n    ${keys}\n  }`;
  }
  return index === count ? `${text}\n]\n` : text;
};

function chooseFormat(call: Call): Format {
  const [binary, json, swap] = [call.flag('binary'), call.flag('json'), call.flag('swap')];
  if (binary && json) throw badInput('give --binary or --json, not both');
  if (binary) return (span, words) => reorderBytes(span, words, swap);
  if (swap) throw badInput('--swap goes with --binary');
  return json ? asJson : asRows;
}

export const dumpRange: Prepare = (call, session) => {
  const scope = session.scope(call, true);
  if (call.args.length > 2) throw badInput('a range is OFFSET [LENGTH]');
  const [where = '0', given] = call.args;
  const [place, format, binary] = [
    findPlace(scope, where),
    chooseFormat(call),
    call.flag('binary'),
  ];
  if (call.flag('fifo') && given === undefined)
    throw badInput('--fifo needs a length, which says how much to take');
  const length = given === undefined ? place.length : parseLength(given, 'length');
  const request = { ...requestOf(call, 'read'), length, atMost: LONGEST_DEFAULT };
  const output = new Output(call, session);
  if (binary) output.checkTakesBytes();

  let span: Span;
  let isCut = false;
  const check = (info: BankInfo = scope.board.bankOf(place.frame).info): void => {
    span = planSpan(scope, place, request, info);
    isCut = length === undefined && info.size - place.offset > LONGEST_DEFAULT;
    if (isCut && binary)
      throw badInput(`give a length; ${info.name} has ${hex(info.size - place.offset)} from there`);
    if (binary) output.promised.bytes = bytesOf(span);
  };
  return {
    check,
    checkAgainst: check,
    run() {
      if (isCut)
        session.warn(`showing ${hex(LONGEST_DEFAULT)} bytes; give an offset and a length for more`);
      return monitored(
        call,
        session,
        (monitor) =>
          output.write(
            (send) => readSpan(span, (words, first) => send(format(span, words, first)), monitor),
            request.fifo,
          ),
        output.isShown,
      );
    },
  };
};
