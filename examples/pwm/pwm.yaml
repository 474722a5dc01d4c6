# yaml-language-server: $schema=../../schema/map.json
version: 1
blocks:
  pwm:
    address: 0x43C00000
    size: 0x20
    registers:
      id: { offset: 0x0, access: ro, reset: 0x50574D31 }
      ctrl:
        offset: 0x4
        fields:
          enable: { bits: 0, dangerous: true, description: Starts the motor }
          invert: { bits: 1 }
          irq_enable: { bits: 2 }
      period:
        offset: 0x8
        fields:
          cycles: { bits: '15:0', reset: 999, description: One less than the period }
      duty:
        offset: 0xC
        fields:
          cycles: { bits: '15:0', description: How long the output is high }
      status:
        offset: 0x10
        access: ro
        fields:
          wrapped: { bits: 0, access: w1c, description: A period has ended }
          count: { bits: '31:16', volatile: true }
