import { checkValue } from '../values.js';
import { Simulator } from './simulator.js';
import { WordDevice } from './word-device.js';

export const DEMO = { leds: 0x00, buttons: 0x20, id: 0x40, idValue: 0x50494f31 } as const;

class InputRegister extends WordDevice {
  readonly size = 4;

  constructor(public value: number) {
    super();
  }

  protected readWord(offset: number): number {
    return offset === 0 ? this.value : 0;
  }

  protected writeWord(): void {
    // The bus cannot change an input.
  }
}

/** The board behind `sim:`: 32 LEDs at 0x00, 4 buttons at 0x20, an ID at 0x40, RAM from 0x100. */
export class DemoBoard extends Simulator {
  readonly #buttons = this.attach(DEMO.buttons, new InputRegister(0));

  constructor() {
    super({ name: 'demo' });
    this.attach(DEMO.id, new InputRegister(DEMO.idValue));
  }

  /** What the LEDs show. */
  get leds(): number {
    return this.peek(DEMO.leds) as number;
  }

  /** Holds down the buttons whose bits are 1, and releases the others. */
  setButtons(pressed: number): void {
    this.#buttons.value = (checkValue(pressed, 32) as number) & 0xf;
  }
}
