/** Something to look at, for a `sim:` that has no map. */
import { join } from 'node:path';
import type { MapSimulator } from '../../map/simulator.js';
import { PACKAGE_ROOT } from '../../package-root.js';

export const DEMO_MAP = join(PACKAGE_ROOT, 'examples', 'demo.yaml');
const TICK_MS = 50;

/** Plays the world outside the chip, until the result is called. It makes no bus access. */
export function animate(board: MapSimulator): () => void {
  let tick = 0;
  const timer = setInterval(() => {
    const seconds = (++tick * TICK_MS) / 1000;
    const duty = board.get('motor.ctrl.enable') ? Number(board.get('motor.ctrl.duty')) : 0;
    const speed = Number(board.get('motor.sense.speed'));
    board.set(
      'motor.sense.speed',
      Math.round(speed + (duty * 10 * (1 + 0.1 * Math.sin(seconds)) - speed) / 8),
    );
    board.set(
      'motor.sense.current',
      Math.round(duty * (6 + 2 * Math.sin(2.5 * seconds) + Math.sin(7 * seconds))),
    );
    board.set('motor.status.running', speed > 50);
    board.set('button_pio.data', (1 << (Math.floor(seconds / 1.5) % 5)) & 0xf);
    if (tick % 160 !== 20) return;
    board.set('motor.status.stalled', 1);
    board.set('motor.faults', Number(board.get('motor.faults')) + 1);
  }, TICK_MS);
  return () => clearInterval(timer);
}
