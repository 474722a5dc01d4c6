import { badInput } from '../../errors.js';
import { SimulatorBackend } from '../backends/simulator.js';
import { DemoBoard } from '../sim/demo-board.js';
import type { TargetKind } from '../target.js';

export const kind: TargetKind = {
  syntax: 'sim:',
  layout: 'space',
  isSimulated: true,
  parse(rest) {
    if (rest !== '') throw badInput(`"sim:${rest}" is not a target; nothing follows sim:`);
    return {};
  },
  open: (_, { simulator = new DemoBoard(), window, readOnly }) =>
    new SimulatorBackend(simulator, window, readOnly),
};
