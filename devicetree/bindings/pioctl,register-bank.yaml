# SPDX-License-Identifier: (GPL-2.0-only OR MIT)
%YAML 1.2
---
$id: http://devicetree.org/schemas/pioctl,register-bank.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: A window of registers for user space

maintainers:
  - The pioctl project <pioctl@example.invalid>

description:
  The pioctl driver offers the node's registers as /dev/pioctl/NAME.

properties:
  compatible:
    enum:
      - pioctl,register-bank
      - pioctl,avalon-pio
      - pioctl,axi-gpio

  reg:
    maxItems: 1

  label:
    description: NAME. The default is the node's name without its unit address.
    pattern: "^[A-Za-z0-9_][A-Za-z0-9_.-]{0,62}$"

  clocks:
    description: These run while the driver is bound.
    minItems: 1
    maxItems: 16

  read-only:
    description: Nothing can write to the bank.
    type: boolean

  pioctl,access-widths:
    description:
      The access widths that the hardware takes, in bits. The default is 32.
      A 32-bit CPU leaves out 64.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 4
    items:
      enum: [8, 16, 32, 64]

  pioctl,allow-mmap:
    description:
      The bank may be mapped. Unless it is made of whole pages, that also needs
      CAP_SYS_RAWIO. A mapping bypasses the driver's lock and width checks.
    type: boolean

  interrupts:
    description: It is enabled only while someone listens. It cannot be shared.
    maxItems: 1

  pioctl,irq-status:
    description:
      The offset of the register that says what is pending. Without it, each
      interrupt is an event with a status of 0, and a level-triggered line
      stays off after each until the reader comes back.
    $ref: /schemas/types.yaml#/definitions/uint32

  pioctl,irq-ack:
    description:
      The offset that the pending bits are written to, to clear them. Leave it
      out if reading the status clears it.
    $ref: /schemas/types.yaml#/definitions/uint32

  pioctl,irq-enable:
    description: The offset that the bits that listeners want are written to.
    $ref: /schemas/types.yaml#/definitions/uint32

  gpio-controller: true

  "#gpio-cells":
    const: 2

  gpio-line-names:
    minItems: 1
    maxItems: 64

  ngpios:
    description: The port's width. The default is 32.
    minimum: 1
    maximum: 32

  pioctl,port-mode:
    description: The default, bidirectional, never relies on reading back the latch.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [input, output, bidirectional, inout]

  pioctl,reset-value:
    description: What the output latch holds when the driver binds.
    $ref: /schemas/types.yaml#/definitions/uint32

  pioctl,set-clear:
    description: The core has the outset and outclear registers.
    type: boolean

  pioctl,edge-capture:
    description: The edges that the core captures.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [rising, falling, both]

  pioctl,bit-clearing:
    description: Writing 1 clears one captured edge. Otherwise any write clears all.
    type: boolean

  pioctl,irq-type:
    description: What interrupts. The default is edge with edge capture, else level.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [edge, level]

  # An AXI GPIO core has the properties of Xilinx's own binding.
  xlnx,is-dual:
    description: It has a second channel.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]

  xlnx,gpio-width:
    description: The width of its first channel. The default is 32.
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 32

  xlnx,all-inputs:
    description: Its first channel is only inputs.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]

  xlnx,all-outputs:
    description: Its first channel is only outputs.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]

  xlnx,dout-default:
    description: What the first channel's latch holds when the driver binds.
    $ref: /schemas/types.yaml#/definitions/uint32

  xlnx,tri-default:
    description: The first channel's inputs when the driver binds. The default is all.
    $ref: /schemas/types.yaml#/definitions/uint32

  xlnx,gpio2-width:
    description: The width of its second channel. The default is 32.
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 32

  xlnx,all-inputs-2:
    description: Its second channel is only inputs.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]

  xlnx,all-outputs-2:
    description: Its second channel is only outputs.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]

  xlnx,dout-default-2:
    description: What the second channel's latch holds when the driver binds.
    $ref: /schemas/types.yaml#/definitions/uint32

  xlnx,tri-default-2:
    description: The second channel's inputs when the driver binds. The default is all.
    $ref: /schemas/types.yaml#/definitions/uint32

required:
  - compatible
  - reg

dependencies:
  pioctl,irq-ack: [ "pioctl,irq-status" ]
  pioctl,irq-enable: [ "pioctl,irq-status" ]
  pioctl,bit-clearing: [ "pioctl,edge-capture" ]

allOf:
  - if:
      required: [ "pioctl,irq-status" ]
    then:
      anyOf:
        - required: [interrupts]
        - required: [interrupts-extended]
  - if:
      properties:
        compatible:
          const: pioctl,register-bank
    then:
      properties:
        gpio-controller: false
        gpio-line-names: false
    else:
      properties:
        pioctl,access-widths: false
        pioctl,irq-status: false
  - if:
      not:
        properties:
          compatible:
            const: pioctl,axi-gpio
    then:
      patternProperties:
        "^xlnx,": false
  - if:
      not:
        properties:
          compatible:
            const: pioctl,avalon-pio
    then:
      properties:
        ngpios: false
        pioctl,port-mode: false
        pioctl,reset-value: false
        pioctl,set-clear: false
        pioctl,edge-capture: false
        pioctl,irq-type: false

additionalProperties: false

examples:
  - |
    motor@ff210000 {
        compatible = "pioctl,register-bank";
        reg = <0xff210000 0x1000>;
        pioctl,access-widths = <16 32>;
        pioctl,allow-mmap;
    };
