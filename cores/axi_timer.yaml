# yaml-language-server: $schema=../schema/map.json
version: 1
description: Xilinx's AXI Timer
blocks:
  timer:
    registers:
      TCSR0:
        offset: 0x00
        fields:
          MDT0: { bits: 0, values: &modes { generate: 0, capture: 1 } }
          UDT0: { bits: 1, values: &directions { up: 0, down: 1 } }
          GENT0: { bits: 2, description: Drive the generate output }
          CAPT0: { bits: 3, description: Obey the capture input }
          ARHT0: { bits: 4, description: Reload the counter or overwrite the capture }
          LOAD0: { bits: 5, description: Hold the counter at TLR0 for as long as this is 1 }
          ENIT0: { bits: 6, description: Let T0INT interrupt }
          ENT0: { bits: 7, description: Run }
          T0INT: { bits: 8, access: w1c, description: The counter rolled over or captured }
          PWMA0: { bits: 9 }
          # It reads back, and writing it back would restart a timer that has been stopped since.
          ENALL: &both { bits: 10, access: wo, description: 1 runs both timers }
          CASC: { bits: 11, description: Join the two into one of 64 bits }
      TLR0: &load
        offset: 0x04
        description: The value to load, or the one captured
        fields: { value: { bits: '31:0' } }
      TCR0: &counter
        offset: 0x08
        access: ro
        description: The counter
        fields: { value: { bits: '31:0' } }
      TCSR1:
        offset: 0x10
        fields:
          MDT1: { bits: 0, values: *modes }
          UDT1: { bits: 1, values: *directions }
          GENT1: { bits: 2, description: Drive the generate output }
          CAPT1: { bits: 3, description: Obey the capture input }
          ARHT1: { bits: 4, description: Reload the counter or overwrite the capture }
          LOAD1: { bits: 5, description: Hold the counter at TLR1 for as long as this is 1 }
          ENIT1: { bits: 6, description: Let T1INT interrupt }
          ENT1: { bits: 7, description: Run }
          T1INT: { bits: 8, access: w1c, description: The counter rolled over or captured }
          PWMB0: { bits: 9 }
          ENALL: *both
      TLR1: { <<: *load, offset: 0x14 }
      TCR1: { <<: *counter, offset: 0x18 }
