# yaml-language-server: $schema=../schema/map.json
version: 1
description: Altera's system ID
blocks:
  sysid:
    registers:
      id: { offset: 0x0, access: ro, description: The number that the designer chose }
      timestamp: { offset: 0x4, access: ro, description: When the system was generated }
