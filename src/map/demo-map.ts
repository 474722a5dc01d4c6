import { DEMO, DEMO_BUTTONS, DEMO_LEDS, DemoBoard } from '../bank/sim/demo-board.js';
import { defineMap } from './import/load.js';

export const newDemoBoard = (): DemoBoard => new DemoBoard();

/** The names of the board behind a `sim:` that has no map. */
export const demoMap = defineMap({
  version: 1,
  blocks: {
    led_pio: { address: DEMO.leds, pio: DEMO_LEDS },
    button_pio: { address: DEMO.buttons, pio: DEMO_BUTTONS },
    sysid: {
      address: DEMO.id,
      registers: { id: { offset: 0, access: 'ro', reset: DEMO.idValue } },
    },
    ram: { address: 0x100, size: 0xf00 },
  },
});
