# yaml-language-server: $schema=../schema/map.json
version: 1
description: The control block of a Vitis or Vivado HLS core. Its arguments follow, from 0x10.
blocks:
  control:
    registers:
      CTRL:
        offset: 0x0
        fields:
          AP_START: { bits: 0, access: w1s, description: 1 starts a run; the core ends it }
          AP_DONE: { bits: 1, access: rc, description: A run has finished }
          AP_IDLE: { bits: 2, access: ro }
          AP_READY: { bits: 3, access: rc, description: The core has taken its inputs }
          AP_CONTINUE: { bits: 4, access: w1s, read: none, description: 1 acknowledges AP_DONE }
          AUTO_RESTART: { bits: 7 }
          INTERRUPT: { bits: 9, access: ro }
      GIER:
        offset: 0x4
        fields: { Enable: { bits: 0 } }
      IP_IER:
        offset: 0x8
        fields:
          CHAN0_INT_EN: { bits: 0, description: Interrupt on AP_DONE }
          CHAN1_INT_EN: { bits: 1, description: Interrupt on AP_READY }
      IP_ISR:
        offset: 0xC
        # Most releases toggle these on a write, and some clear them on a read. This allows for both.
        access: w1t
        read: clear
        fields:
          CHAN0_INT_ST: { bits: 0, description: AP_DONE was set }
          CHAN1_INT_ST: { bits: 1, description: AP_READY was set }
