blocks:
  leds:
    address: 0xff200000
    pio: { width: 8, mode: output, resetValue: 0x81, setClear: true }
  keys:
    address: 0xff200020
    interrupts: [0, 41, 1]
    pio: { width: 2, mode: input, edge: falling, bitClearing: true, irq: edge }
  motor:
    address: 0xff201000
    description: 'Text stays text: */ }; "\'
    registers:
      speed: { offset: 0, width: 16 }
      position: { offset: 4 }
  uart: { address: 0xff202000, size: 8, owner: 'altr,juart-1.0' }
