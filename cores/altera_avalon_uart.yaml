# yaml-language-server: $schema=../schema/map.json
version: 1
description: Altera's RS-232 UART
blocks:
  uart:
    size: 0x20
    registers:
      rxdata:
        offset: 0x0
        access: ro
        read: modify
        description: The character received; a read takes it, and clears RRDY
        fields: { value: { bits: '7:0' } }
      txdata:
        offset: 0x4
        access: wo
        description: A write sends a character
        fields: { value: { bits: '7:0' } }
      status:
        offset: 0x8
        access: wc
        description: Any write clears all the errors
        fields:
          PE: { bits: 0, description: Parity error }
          FE: { bits: 1, description: Framing error }
          BRK: { bits: 2, description: A break came }
          ROE: { bits: 3, description: Receive overrun }
          TOE: { bits: 4, description: Transmit overrun }
          TMT: { bits: 5, access: ro, reset: 1, description: The transmit shifter is empty }
          TRDY: { bits: 6, access: ro, reset: 1, description: There is room in txdata }
          RRDY: { bits: 7, access: ro, description: A character waits in rxdata }
          E: { bits: 8, description: Any of the five errors }
          DCTS: { bits: 10, description: CTS changed }
          CTS: { bits: 11, access: ro, description: Clear to send }
          EOP: { bits: 12, description: The end-of-packet character passed }
      control:
        offset: 0xC
        description: A bit whose name starts with I lets that status bit interrupt
        fields:
          IPE: { bits: 0 }
          IFE: { bits: 1 }
          IBRK: { bits: 2 }
          IROE: { bits: 3 }
          ITOE: { bits: 4 }
          ITMT: { bits: 5 }
          ITRDY: { bits: 6 }
          IRRDY: { bits: 7 }
          IE: { bits: 8 }
          TRBK: { bits: 9, description: Send a break for as long as this is 1 }
          IDCTS: { bits: 10 }
          RTS: { bits: 11, description: Request to send }
          IEOP: { bits: 12 }
      divisor:
        offset: 0x10
        description: The baud rate is the clock / (divisor + 1)
        fields: { value: { bits: '15:0' } }
      endofpacket:
        offset: 0x14
        description: The character that sets EOP
        fields: { value: { bits: '7:0' } }
