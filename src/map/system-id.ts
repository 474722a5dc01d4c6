/** What a board must read as, if it holds the design that a map was made from. */
import type { BlockModel, RegisterMap, RegisterModel } from './model.js';

/** The component types and compatible strings of Altera's system ID core. */
export const SYSTEM_ID = /^(altera_avalon_sysid|altr,sysid-\d)/i;

export interface SystemId {
  readonly block: BlockModel;
  /** The `id` register and then `timestamp`, as far as the map knows their values. */
  readonly checks: readonly { readonly register: RegisterModel; readonly expected: bigint }[];
}

function checksOf({ registers }: BlockModel): SystemId['checks'] {
  return ['id', 'timestamp']
    .flatMap((wanted) => registers.filter(({ name }) => name.toLowerCase() === wanted))
    .filter(({ unknownAtReset }) => !unknownAtReset)
    .map((register) => ({ register, expected: register.reset }));
}

/** An exported map or a snapshot that has no `type` still names the core as its `owner`. */
export function systemIdsOf({ blocks }: RegisterMap): SystemId[] {
  return blocks
    .filter(({ type, owner }) => [type, owner].some((name) => SYSTEM_ID.test(name ?? '')))
    .map((block) => ({ block, checks: checksOf(block) }))
    .filter(({ checks }) => checks.length > 0);
}
