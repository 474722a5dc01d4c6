// The same bring-up in TypeScript, where a wrong name does not compile.
// map.ts comes from: pioctl map export board.yaml -o map.ts
import { openMap } from 'pioctl';
import { map } from './map';

export function openBoard(target: string, options?: Parameters<typeof openMap>[2]) {
  return openMap(map, target, options);
}

export async function bringUp({ blocks }: ReturnType<typeof openBoard>): Promise<void> {
  const id = blocks.sysid.registers.id.read();
  if (id !== 0xde100001) throw new Error(`this is design ${id.toString(16)}`);

  const { ctrl, duty, status } = blocks.pwm.registers;
  try {
    blocks.led_pio.pio.write(0xdeadbeef);
    duty.write({ percent: 25 });
    ctrl.modify({ clock: 'fast', enable: 1 });
    await status.waitFor({ locked: 1 }, { timeoutMs: 50 });
    if (ctrl.fields.fault.read()) throw new Error('the PWM has a fault');
  } catch (error) {
    ctrl.modify({ enable: 0 });
    throw error;
  }
}
