# yaml-language-server: $schema=../schema/map.json
version: 1
description: Altera's modular scatter-gather DMA. Each block is a slave with an address of its own.
blocks:
  csr:
    size: 0x20
    registers:
      status:
        offset: 0x0
        access: w1c
        fields:
          busy: { bits: 0, access: ro }
          descriptor_buffer_empty: { bits: 1, access: ro }
          descriptor_buffer_full: { bits: 2, access: ro }
          response_buffer_empty: { bits: 3, access: ro }
          response_buffer_full: { bits: 4, access: ro }
          stopped: { bits: 5, access: ro }
          resetting: { bits: 6, access: ro }
          stopped_on_error: { bits: 7, access: ro }
          stopped_on_early_termination: { bits: 8, access: ro }
          irq: { bits: 9 }
      control:
        offset: 0x4
        fields:
          stop: { bits: 0 }
          reset: { bits: 1, access: w1s, description: 1 resets the dispatcher and its FIFOs }
          stop_on_error: { bits: 2 }
          stop_on_early_termination: { bits: 3 }
          global_interrupt_enable: { bits: 4 }
          stop_descriptors: { bits: 5 }
      descriptor_fill_level:
        offset: 0x8
        access: ro
        fields: { read: { bits: '15:0' }, write: { bits: '31:16' } }
      response_fill_level:
        offset: 0xC
        access: ro
        fields: { value: { bits: '15:0' } }
      sequence_number:
        offset: 0x10
        access: ro
        fields: { read: { bits: '15:0' }, write: { bits: '31:16' } }
  descriptor_slave:
    alternate: true
    registers:
      read_address: { offset: 0x0, access: wo }
      write_address: { offset: 0x4, access: wo }
      length: { offset: 0x8, access: wo, description: In bytes }
      control: &control
        offset: 0xC
        access: wo
        description: Write it last, and whole
        fields:
          transmit_channel: { bits: '7:0' }
          generate_sop: { bits: 8 }
          generate_eop: { bits: 9 }
          park_reads: { bits: 10 }
          park_writes: { bits: 11 }
          end_on_eop: { bits: 12 }
          transfer_complete_irq: { bits: 14 }
          early_termination_irq: { bits: 15 }
          error_irq: { bits: '23:16' }
          early_done_enable: { bits: 24 }
          go: { bits: 31, description: 1 queues the descriptor }
  extended_descriptor_slave:
    alternate: true
    registers:
      read_address: { offset: 0x0, access: wo }
      write_address: { offset: 0x4, access: wo }
      length: { offset: 0x8, access: wo, description: In bytes }
      burst_sequence:
        offset: 0xC
        access: wo
        fields:
          sequence_number: { bits: '15:0' }
          read_burst: { bits: '23:16' }
          write_burst: { bits: '31:24' }
      stride:
        offset: 0x10
        access: wo
        fields: { read: { bits: '15:0' }, write: { bits: '31:16' } }
      read_address_high: { offset: 0x14, access: wo }
      write_address_high: { offset: 0x18, access: wo }
      control: { <<: *control, offset: 0x1C }
  response:
    alternate: true
    registers:
      actual_bytes_transferred:
        offset: 0x0
        access: ro
        read: modify
        description: A read can stall the bus while no response waits
      status:
        offset: 0x4
        access: ro
        read: modify
        description: A read takes the response, and can stall the bus while none waits
        fields: { error: { bits: '7:0' }, early_termination: { bits: 8 } }
  prefetcher_csr:
    alternate: true
    size: 0x20
    registers:
      control:
        offset: 0x0
        fields:
          run: { bits: 0, access: w1s, description: 1 starts fetching; the core ends it }
          desc_poll_en: { bits: 1 }
          reset: { bits: 2, access: w1s }
          global_intr_en: { bits: 3 }
          park_mode: { bits: 4 }
      next_descriptor_ptr_low: { offset: 0x4 }
      next_descriptor_ptr_high: { offset: 0x8 }
      descriptor_poll_freq: { offset: 0xC, fields: { value: { bits: '15:0' } } }
      status: { offset: 0x10, access: w1c, fields: { irq: { bits: 0 } } }
