// A 32-bit PIO on the simulator. On a board, open 'dev:led_pio' instead.
const { DemoBoard, formatAccess, openBank } = require('pioctl');

const LEDS = 0x00;
const BUTTONS = 0x20;

const board = new DemoBoard();
const trace = (access) => console.log(`  ${formatAccess(access)}`);
const bank = openBank('sim:', { simulator: board, trace });

console.log('Set all 32 LEDs with one bus access:');
bank.write32(LEDS, 0xdeadbeef);

console.log('Change the low byte and keep the rest:');
bank.modify32(LEDS, 0xff, 0x42);

console.log('Hold down button 2, and wait until it shows:');
board.setButtons(0b0100);
bank.poll(BUTTONS, { mask: 0b0100, value: 0b0100, timeoutMs: 100 });

console.log(`The LEDs show ${board.leds.toString(2)}`);
bank.close();
