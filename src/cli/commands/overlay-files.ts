import { badInput } from '../../errors.js';
import { parseSize } from '../../numbers.js';
import type { BaseOptions } from '../../overlay/base.js';
import { buildOverlay } from '../../overlay/build.js';
import { generateOverlay, type GenerateOptions } from '../../overlay/generate.js';
import type { Call, Prepare } from '../command.js';
import type { Session } from '../session.js';

/** These commands need no board, so a link that is only the default does not count. */
function baseOptions(call: Call, session: Session): BaseOptions {
  const base = call.text('base');
  return {
    ...(call.stated.via === undefined ? {} : call.via()),
    base: base === 'none' ? false : base,
    warn: (message) => session.warn(`warning: ${message}`),
  };
}

function cellsIn(call: Call): GenerateOptions['cells'] {
  const [, address, size] = /^([^,]*)(?:,(.*))?$/.exec(call.text('cells') ?? '') ?? [];
  if (!address && size === undefined) return undefined;
  const count = parseSize(address ?? '', '--cells');
  return size === undefined ? count : [count, parseSize(size, '--cells')];
}

export const generate: Prepare = (call, session) => {
  const [path = '', ...blocks] = call.args;
  const source = generateOverlay(session.loadMap(path, call), {
    ...baseOptions(call, session),
    blocks,
    parent: call.text('parent'),
    cells: cellsIn(call),
    interruptParent: call.text('interruptParent'),
    allowMmap: call.flag('allowMmap'),
  });
  const output = call.text('output');
  return {
    run() {
      if (output?.endsWith('.dtbo')) session.save(output, buildOverlay(Buffer.from(source)));
      else session.emit(call, source);
    },
  };
};

export const build: Prepare = (call, session) => {
  const [path = ''] = call.args;
  const output = call.text('output') ?? `${path.replace(/\.dt(s[oi]?|bo)$/i, '')}.dtbo`;
  const options = baseOptions(call, session);
  const isOnlyCheck = call.text('output') === undefined && Boolean(options.base ?? options.via);
  if (output === path && !isOnlyCheck) throw badInput(`${path} would be overwritten; give -o FILE`);
  const blob = buildOverlay(path, options);
  return { run: () => (output === path ? undefined : session.save(output, blob)) };
};
