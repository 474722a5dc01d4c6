/** A stock core that a map in our own format names. */
import { suggest } from '../../../text.js';
import type { BlockModel } from '../../model.js';
import type { SpecNode } from '../spec/node.js';
import type { Core } from './core.js';
import { buildCore, CORES, findCore, findParameter, findPort, parseSetting } from './stock.js';

function readParameters(core: Core, parameters: SpecNode | undefined): Map<string, bigint> {
  const stated = new Map<string, bigint>();
  for (const node of parameters?.entries() ?? []) {
    const [name, parameter] =
      findParameter(core, node.name) ??
      node.fail(
        `${core.name} has no such parameter${suggest(node.name, Object.keys(core.parameters))}`,
      );
    if (stated.has(name)) node.fail(`${name} is given twice`);
    const text = node.text();
    stated.set(
      name,
      parseSetting(parameter, text) ?? node.fail(`"${text}" is not ${parameter.wanted}`),
    );
  }
  return stated;
}

function namesOf({ name, ports }: Core): string[] {
  return ports ? Object.keys(ports).map((port) => `${name}.${port}`) : [name];
}

/** `name` is a component type or a compatible string; or `TYPE.SLAVE`, if the core has several. */
export function namedCore(
  name: string,
  parameters: SpecNode | undefined,
  at: SpecNode,
): BlockModel {
  const [, type = name, slave] = /^(\w+)\.(\w+)$/.exec(name.trim()) ?? [];
  const core = findCore([type.trim()]);
  const port = core && slave !== undefined ? findPort(core, slave) : undefined;
  if (!core || (slave !== undefined && port === undefined)) {
    at.fail(`there is no stock core "${name}"${suggest(name, CORES.flatMap(namesOf))}`);
  }
  return buildCore(core, readParameters(core, parameters), port);
}
