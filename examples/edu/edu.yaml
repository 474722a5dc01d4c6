# QEMU's teaching card: qemu-system-aarch64 -device edu
version: 1
blocks:
  edu:
    size: 0x100
    registers:
      id: { offset: 0x00, access: ro, reset: 0x010000ED }
      inverter: { offset: 0x04, read: separate }
      factorial: { offset: 0x08, read: separate }
      status:
        offset: 0x20
        fields:
          busy: { bits: 0, access: ro }
          interrupt_when_done: { bits: 7 }
      pending: { offset: 0x24, access: ro }
      raise: { offset: 0x60, access: wo }
      acknowledge: { offset: 0x64, access: wo }
