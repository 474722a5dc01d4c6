# yaml-language-server: $schema=../schema/map.json
version: 1
description: Xilinx's AXI UART Lite
blocks:
  uart:
    registers:
      RX_FIFO:
        offset: 0x0
        access: ro
        read: modify
        description: A read takes a character, and can be a bus error if there is none
        fields: { RX_DATA: { bits: '7:0' } }
      TX_FIFO:
        offset: 0x4
        access: wo
        description: A write sends a character
        fields: { TX_DATA: { bits: '7:0' } }
      STAT_REG:
        offset: 0x8
        access: ro
        fields:
          RX_FIFO_Valid_Data: { bits: 0 }
          RX_FIFO_Full: { bits: 1 }
          TX_FIFO_Empty: { bits: 2, reset: 1 }
          TX_FIFO_Full: { bits: 3 }
          Intr_Enabled: { bits: 4 }
          Overrun_Error: { bits: 5, access: rc }
          Frame_Error: { bits: 6, access: rc }
          Parity_Error: { bits: 7, access: rc }
      CTRL_REG:
        offset: 0xC
        access: wo
        fields:
          RST_TXFIFO: { bits: 0, access: w1c, read: none, description: 1 empties that FIFO }
          RST_RXFIFO: { bits: 1, access: w1c, read: none, description: 1 empties that FIFO }
          Enable_Intr: { bits: 4 }
