# yaml-language-server: $schema=../schema/map.json
version: 1
blocks:
  uart:
    address: 0x100
    description: A made-up serial port
    registers:
      ctrl:
        offset: 0x0
        fields:
          enable: { bits: 0 }
          mode: { bits: '3:1', values: { slow: 0, fast: 1 } }
          overrun: { bits: 7, access: w1c, description: A byte was lost }
          trim: { bits: '15:8', signed: true, description: 'Clock trim, in ±0.1 % steps' }
      status:
        offset: 0x4
        access: ro
        fields:
          ready: { bits: 0, reset: 1 }
          level: { bits: '11:4' }
      tx:
        offset: 0x8
        access: wo
        fields:
          data: { bits: '7:0' }
          last: { bits: 8 }
      errors: { offset: 0xC, access: rc, description: Errors since the last read }
      match: { offset: 0x10, width: 16, count: 2, stride: 4 }
