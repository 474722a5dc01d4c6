import { stringify } from 'yaml';
import type { RegisterMap } from '../model.js';
import { Hex, toSpec } from './to-spec.js';

export function toYaml(map: RegisterMap): string {
  const hexTag = {
    tag: 'tag:yaml.org,2002:int',
    default: true,
    identify: (value: unknown) => value instanceof Hex,
    resolve: (text: string) => text,
    stringify: ({ value }: { value: unknown }) => (value as Hex).toJSON(),
  };
  // Version 1.1 quotes the most, such as 7:4 and "off", so that any reader takes them as text.
  return stringify(toSpec(map), {
    customTags: [hexTag],
    compat: 'yaml-1.1',
    aliasDuplicateObjects: false,
    lineWidth: 0,
  });
}
