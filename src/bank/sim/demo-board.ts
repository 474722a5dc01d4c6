import { SimulatedPio } from './pio.js';
import { Simulator } from './simulator.js';
import { WordDevice } from './word-device.js';

export const DEMO = { leds: 0x00, buttons: 0x20, id: 0x40, idValue: 0x50494f31 } as const;
export const DEMO_LEDS = { width: 32, mode: 'output' } as const;
export const DEMO_BUTTONS = {
  width: 4,
  mode: 'input',
  edge: 'both',
  bitClearing: true,
  irq: 'edge',
} as const;

class SystemId extends WordDevice {
  readonly size = 4;

  protected readWord(offset: number): number {
    return offset === 0 ? DEMO.idValue : 0;
  }

  protected writeWord(): void {
    // It is read-only.
  }
}

/** The board behind `sim:`: 32 LEDs at 0x00, 4 buttons at 0x20, an ID at 0x40, RAM from 0x100. */
export class DemoBoard extends Simulator {
  readonly #leds = this.attach(DEMO.leds, new SimulatedPio(DEMO_LEDS));
  readonly #buttons = this.attach(DEMO.buttons, new SimulatedPio(DEMO_BUTTONS));

  constructor() {
    super({ name: 'demo' });
    this.attach(DEMO.id, new SystemId());
  }

  /** What the LEDs show. */
  get leds(): number {
    return this.#leds.outputs;
  }

  /** Holds down the buttons whose bits are 1, and releases the others. Each change is an event. */
  setButtons(pressed: number): void {
    this.#buttons.inputs = pressed;
  }
}
