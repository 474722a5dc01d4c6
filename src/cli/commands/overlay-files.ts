import { badInput } from '../../errors.js';
import { buildOverlay } from '../../overlay/file.js';
import { generateOverlay } from '../../overlay/generate.js';
import type { Prepare } from '../command.js';

export const generate: Prepare = (call, session) => {
  const [path = '', ...blocks] = call.args;
  const source = generateOverlay(session.loadMap(path, call), {
    blocks,
    parent: call.text('parent'),
    cells: call.size('cells'),
    interruptParent: call.text('interruptParent'),
    allowMmap: call.flag('allowMmap'),
    warn: (message) => session.warn(`warning: ${message}`),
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
  if (output === path) throw badInput(`${path} would be overwritten; give -o FILE`);
  const blob = buildOverlay(path);
  return { run: () => session.save(output, blob) };
};
