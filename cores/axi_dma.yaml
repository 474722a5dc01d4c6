# yaml-language-server: $schema=../schema/map.json
version: 1
description: Xilinx's AXI DMA. MM2S is from memory to the stream, and S2MM the other way.
blocks:
  dma:
    registers:
      MM2S_DMACR: &control
        offset: 0x00
        reset: 0x10002
        fields:
          RS: { bits: 0, description: 1 runs the channel }
          Reset: { bits: 2, access: w1s, description: 1 resets both channels; it reads 0 when done }
          Keyhole: { bits: 3 }
          Cyclic_BD_Enable: { bits: 4 }
          IOC_IrqEn: { bits: 12 }
          Dly_IrqEn: { bits: 13 }
          Err_IrqEn: { bits: 14 }
          IRQThreshold: { bits: '23:16' }
          IRQDelay: { bits: '31:24' }
      MM2S_DMASR: &status
        offset: 0x04
        access: w1c
        fields:
          Halted: { bits: 0, access: ro }
          Idle: { bits: 1, access: ro }
          SGIncld: { bits: 3, access: ro, description: The core has scatter-gather }
          DMAIntErr: { bits: 4, access: ro }
          DMASlvErr: { bits: 5, access: ro }
          DMADecErr: { bits: 6, access: ro }
          SGIntErr: { bits: 8, access: ro }
          SGSlvErr: { bits: 9, access: ro }
          SGDecErr: { bits: 10, access: ro }
          IOC_Irq: { bits: 12, description: A transfer completed }
          Dly_Irq: { bits: 13 }
          Err_Irq: { bits: 14 }
          IRQThresholdSts: { bits: '23:16', access: ro }
          IRQDelaySts: { bits: '31:24', access: ro }
      MM2S_CURDESC: &current
        offset: 0x08
        fields: { Current_Descriptor_Pointer: { bits: '31:6' } }
      MM2S_CURDESC_MSB: { offset: 0x0C }
      MM2S_TAILDESC: &tail
        offset: 0x10
        description: A write starts fetching descriptors
        fields: { Tail_Descriptor_Pointer: { bits: '31:6' } }
      MM2S_TAILDESC_MSB: { offset: 0x14 }
      MM2S_SA: { offset: 0x18, description: Source address }
      MM2S_SA_MSB: { offset: 0x1C }
      MM2S_LENGTH:
        offset: 0x28
        description: Bytes to send; a write starts the transfer
        fields: { Length: { bits: '25:0' } }
      SG_CTL:
        offset: 0x2C
        fields: { SG_CACHE: { bits: '3:0', reset: 3 }, SG_USER: { bits: '11:8' } }
      S2MM_DMACR: { <<: *control, offset: 0x30 }
      S2MM_DMASR: { <<: *status, offset: 0x34 }
      S2MM_CURDESC: { <<: *current, offset: 0x38 }
      S2MM_CURDESC_MSB: { offset: 0x3C }
      S2MM_TAILDESC: { <<: *tail, offset: 0x40 }
      S2MM_TAILDESC_MSB: { offset: 0x44 }
      S2MM_DA: { offset: 0x48, description: Destination address }
      S2MM_DA_MSB: { offset: 0x4C }
      S2MM_LENGTH:
        offset: 0x58
        description: A write of the buffer's bytes starts the transfer; then it has the bytes received
        fields: { Length: { bits: '25:0' } }
