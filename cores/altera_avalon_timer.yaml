# yaml-language-server: $schema=../schema/map.json
version: 1
description: Altera's interval timer, with a counter of 32 bits or of 64
blocks:
  timer:
    size: 0x20
    registers:
      status: &status
        offset: 0x0
        access: wc
        fields:
          TO: { bits: 0, description: The counter reached 0 }
          RUN: { bits: 1, access: ro, description: The counter is running }
      control: &control
        offset: 0x4
        fields:
          ITO: { bits: 0, description: Interrupt on TO }
          CONT: { bits: 1, description: Keep running after a timeout }
          # These two read back as last written, so keeping them would repeat the command.
          START: { bits: 2, access: wo, description: 1 starts the counter }
          STOP: { bits: 3, access: wo, description: 1 stops the counter }
      periodl: &period
        offset: 0x8
        description: 16 bits of the period less 1; a write reloads the counter, and stops it if it can stop
        fields: { value: { bits: '15:0' } }
      periodh: { <<: *period, offset: 0xC }
      snapl: &snap
        offset: 0x10
        read: separate
        description: 16 bits of the snapshot; any write takes a new one
        fields: { value: { bits: '15:0' } }
      snaph: { <<: *snap, offset: 0x14 }
  timer64:
    alternate: true
    size: 0x40
    registers:
      status: *status
      control: *control
      period_: { <<: *period, count: 4 }
      snap_: { <<: *snap, offset: 0x18, count: 4 }
