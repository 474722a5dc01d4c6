/** The keys of our own format. A test holds schema/map.json against them. */
import type { SpecNode } from './node.js';

export const COMMON = ['description', 'count', 'stride', 'omit', 'volatile', 'dangerous'] as const;
export const BITS = ['access', 'read', 'reset', 'doubt'] as const;
export const QUANTITY = ['signed', 'scale', 'bias', 'unit', 'float'] as const;
export const ENDIANS = ['little', 'big'] as const;

export const KEYS = {
  map: [
    '$schema',
    'version',
    'description',
    'endian',
    'include',
    'types',
    'blocks',
    'registers',
    'width',
    'patch',
  ],
  block: [
    ...COMMON,
    'address',
    'size',
    'width',
    'endian',
    'alternate',
    'pio',
    'addressing',
    'addressBits',
    'spi',
    'widths',
    'interrupts',
    'interruptParent',
    'owner',
    'type',
    'space',
    'unplaced',
    'from',
    'registers',
  ],
  register: [
    ...COMMON,
    ...BITS,
    ...QUANTITY,
    'offset',
    'width',
    'endian',
    'alternate',
    'unknownAtReset',
    'fields',
  ],
  field: [...COMMON, ...BITS, ...QUANTITY, 'bits', 'values', 'otherwise'],
  value: ['value', 'description', 'usage'],
  doubt: ['access', 'reason'],
  pio: [
    'width',
    'mode',
    'resetValue',
    'setClear',
    'edge',
    'bitClearing',
    'irq',
    'core',
    'resetDirection',
    'second',
  ],
  port: ['width', 'mode', 'resetValue', 'resetDirection'],
} as const;

export type Keys<K extends readonly string[]> = Partial<Record<K[number], SpecNode>>;
