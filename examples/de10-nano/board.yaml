# yaml-language-server: $schema=../../schema/map.json
# A small design in the style of the DE10-Nano's reference one, behind the lightweight bridge.
version: 1
blocks:
  sysid:
    address: 0xFF201000
    registers:
      id: { offset: 0x0, access: ro, reset: 0xDE100001 }
  led_pio:
    address: 0xFF203000
    pio: { width: 32, mode: output }
  button_pio:
    address: 0xFF205000
    interrupts: [0, 42, 4]
    pio: { width: 2, mode: input, edge: falling, bitClearing: true, irq: edge }
  pwm:
    address: 0xFF206000
    description: A core of your own
    registers:
      ctrl:
        offset: 0x0
        fields:
          enable: { bits: 0 }
          clock: { bits: '2:1', values: { slow: 0, medium: 1, fast: 2 } }
          fault: { bits: 7, access: w1c }
      duty: { offset: 0x4, fields: { percent: { bits: '6:0' } } }
      status: { offset: 0x8, access: ro, fields: { locked: { bits: 0, reset: 1 } } }
