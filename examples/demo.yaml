# yaml-language-server: $schema=../schema/map.json
# What "pioctl ui -t sim:" shows: the simulator's own board, and a made-up motor controller.
version: 1
blocks:
  motor:
    address: 0x80
    description: A made-up motor controller
    registers:
      ctrl:
        offset: 0x0
        description: How the motor is driven
        fields:
          enable: { bits: 0, reset: 1, description: Powers the bridge }
          mode:
            bits: '5:4'
            reset: 1
            values: { coast: 0, forward: 1, reverse: 2, brake: 3 }
          duty: { bits: '15:8', reset: 100, scale: 0.4, unit: '%', description: On time }
      sense:
        offset: 0x4
        access: ro
        description: What the sensors measure
        fields:
          speed: { bits: '15:0', unit: rpm }
          current: { bits: '27:16', scale: 0.001, unit: A, description: Through the bridge }
      status:
        offset: 0x8
        fields:
          running: { bits: 0, access: ro }
          stalled: { bits: 8, access: w1c, description: The rotor stopped under power }
      faults: { offset: 0xC, access: rc, description: Stalls since the last read }
      kick: { offset: 0x10, access: wo, description: Any value feeds the watchdog }
  led_pio:
    address: 0x0
    pio: { width: 32, mode: output }
  button_pio:
    address: 0x20
    pio: { width: 4, mode: input, edge: both, bitClearing: true, irq: edge }
  sysid:
    address: 0x40
    registers:
      id: { offset: 0, access: ro, reset: 0x50494F31 }
  ram: { address: 0x100, size: 0xF00 }
