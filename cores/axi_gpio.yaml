# yaml-language-server: $schema=../schema/map.json
version: 1
description: Xilinx's AXI GPIO
blocks:
  gpio:
    registers:
      GPIO_DATA:
        offset: 0x0
        read: separate
        description: The port; an input bit reads its pin
        fields: { Channel_1_GPIO_DATA: { bits: '31:0' } }
      GPIO_TRI:
        offset: 0x4
        reset: 0xFFFFFFFF
        description: 1 makes a pin an input
        fields: { Channel_1_GPIO_TRI: { bits: '31:0' } }
      GPIO2_DATA:
        offset: 0x8
        read: separate
        description: The second port; an input bit reads its pin
        fields: { Channel_2_GPIO_DATA: { bits: '31:0' } }
      GPIO2_TRI:
        offset: 0xC
        reset: 0xFFFFFFFF
        description: 1 makes a pin an input
        fields: { Channel_2_GPIO_TRI: { bits: '31:0' } }
      GIER:
        offset: 0x11C
        fields: { Global_Interrupt_Enable: { bits: 31 } }
      IP_ISR:
        offset: 0x120
        access: w1t
        description: An input changed. A 1 toggles, so write only bits that read as 1.
        fields:
          Channel_1_Interrupt_Status: { bits: 0 }
          Channel_2_Interrupt_Status: { bits: 1 }
      IP_IER:
        offset: 0x128
        fields:
          Channel_1_Interrupt_Enable: { bits: 0 }
          Channel_2_Interrupt_Enable: { bits: 1 }
