version: 1
blocks:
  core:
    registers:
      ctrl: { offset: 0x0, reset: 0x10 }
      div: { offset: 0x4, fields: { value: { bits: '15:0', reset: 100 } } }
      version: { offset: 0x8, access: ro, reset: 0x21 }
      pending: { offset: 0xC, fields: { flags: { bits: '1:0', access: w1c } } }
      ticks: { offset: 0x10, access: ro }
