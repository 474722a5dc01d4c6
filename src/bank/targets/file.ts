import { badInput, hasCode } from '../../errors.js';
import { fitWindow, openFile } from '../backends/file.js';
import type { TargetKind, Window } from '../target.js';
import type { Backend } from '../types.js';

export const kind: TargetKind = {
  syntax: 'file:PATH',
  layout: 'space',
  parse(path) {
    if (path === '') throw badInput('"file:" needs a path, like file:dump.bin');
    return { path };
  },
  relocate: (path, find) => find(path),
  open: (path, { window, readOnly }) => openFile(path, window, readOnly),
  openRemote(path, { window, readOnly }, agent) {
    const open = (part?: Window): Backend =>
      agent.open(
        `file:${path}`,
        { name: window?.name ?? path, readOnly, address: window?.physical },
        { window: part && { offset: part.address, size: part.size } },
      );
    try {
      return open(window);
    } catch (error) {
      if (!window && hasCode(error, 'INVALID'))
        throw error.explain(`${path} cannot be mapped: it is empty, or is no ordinary file`);
      if (!window || !hasCode(error, 'OUT_OF_RANGE')) throw error;
      // The agent says only that the window does not fit; the whole file's size says why.
      const whole = open();
      whole.close();
      return open(fitWindow(path, window, whole.info.size));
    }
  },
};
