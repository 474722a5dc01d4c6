# yaml-language-server: $schema=../schema/map.json
version: 1
description: Altera's four-wire SPI core
blocks:
  spi:
    size: 0x20
    registers:
      rxdata:
        offset: 0x0
        access: ro
        read: modify
        description: The word received; a read takes it, and clears RRDY
        fields: { value: { bits: '31:0' } }
      txdata:
        offset: 0x4
        access: wo
        description: A write sends a word
        fields: { value: { bits: '31:0' } }
      status:
        offset: 0x8
        access: wc
        description: Any write clears all the errors
        fields:
          ROE: { bits: 3, description: Receive overrun }
          TOE: { bits: 4, description: Transmit overrun }
          TMT: { bits: 5, access: ro, reset: 1, description: The transmit shifter is empty }
          TRDY: { bits: 6, access: ro, reset: 1, description: There is room in txdata }
          RRDY: { bits: 7, access: ro, description: A word waits in rxdata }
          E: { bits: 8, description: ROE or TOE }
      control:
        offset: 0xC
        description: A bit whose name starts with I lets that status bit interrupt
        fields:
          IROE: { bits: 3 }
          ITOE: { bits: 4 }
          ITRDY: { bits: 6 }
          IRRDY: { bits: 7 }
          IE: { bits: 8 }
          SSO: { bits: 10, description: Hold the select between words }
      slaveselect:
        offset: 0x14
        reset: 1
        description: A bit for each select line
        fields: { value: { bits: '31:0' } }
