# yaml-language-server: $schema=../schema/map.json
version: 1
description: Altera's JTAG UART
blocks:
  jtag_uart:
    registers:
      data:
        offset: 0x0
        read: modify
        description: A read takes a character from the host, and a write sends one
        fields:
          DATA: { bits: '7:0' }
          RVALID: { bits: 15, access: ro, description: DATA is a character }
          RAVAIL: { bits: '31:16', access: ro, description: Characters left after this read }
      control:
        offset: 0x4
        fields:
          RE: { bits: 0, description: Let RI interrupt }
          WE: { bits: 1, description: Let WI interrupt }
          RI: { bits: 8, access: ro, description: The read interrupt is raised }
          WI: { bits: 9, access: ro, description: The write interrupt is raised }
          AC: { bits: 10, access: w1c, description: A host has polled }
          WSPACE: { bits: '31:16', access: ro, description: Room in the write FIFO }
