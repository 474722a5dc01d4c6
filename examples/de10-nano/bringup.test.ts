// Unit tests for your own code, with no board. The test plays the hardware's side.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MapSimulator } from 'pioctl';
import { bringUp, openBoard } from './bringup';
import { map } from './map';

test('it lights the LEDs and starts the PWM', async () => {
  const simulator = new MapSimulator(map);
  await bringUp(openBoard('sim:', { simulator }));
  assert.equal(simulator.pio('led_pio').outputs, 0xdeadbeef);
  assert.equal(simulator.get('pwm.ctrl.enable'), 1);
});

test('it stops the PWM if the clock never locks', async () => {
  const simulator = new MapSimulator(map);
  simulator.set('pwm.status.locked', 0);
  await assert.rejects(bringUp(openBoard('sim:', { simulator })), { code: 'TIMEOUT' });
  assert.equal(simulator.get('pwm.ctrl.enable'), 0);
});

test('it reports a fault, and does not clear it', async () => {
  const simulator = new MapSimulator(map);
  simulator.set('pwm.ctrl.fault', 1);
  await assert.rejects(bringUp(openBoard('sim:', { simulator })), /fault/);
  assert.equal(simulator.get('pwm.ctrl.fault'), 1);
});
