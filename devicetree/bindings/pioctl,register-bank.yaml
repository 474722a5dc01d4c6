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

required:
  - compatible
  - reg

allOf:
  - if:
      properties:
        compatible:
          const: pioctl,avalon-pio
    then:
      properties:
        pioctl,access-widths: false

additionalProperties: false

examples:
  - |
    motor@ff210000 {
        compatible = "pioctl,register-bank";
        reg = <0xff210000 0x1000>;
        pioctl,access-widths = <16 32>;
        pioctl,allow-mmap;
    };
