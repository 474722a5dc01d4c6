/** The modules of a .sopcinfo file, and what each master reaches. */
import { tryParseNumber } from '../../../numbers.js';
import { LIMITS, type Report } from '../report.js';
import { childrenOf, type Element, textOf } from '../xml.js';

export interface Slave {
  readonly module: Element;
  readonly port: string;
  readonly address: bigint;
  readonly span: bigint;
  readonly isBridge: boolean;
}

export const nameOf = (element: Element): string => element.attributes.name ?? '';
export const kindOf = (element: Element): string => element.attributes.kind ?? '';

export function parameter(element: Element | undefined, name: string): string | undefined {
  return textOf(
    childrenOf(element, 'parameter').find((item) => nameOf(item) === name),
    'value',
  );
}

export function assignment(element: Element | undefined, name: string): string | undefined {
  const key = `embeddedsw.${name}`;
  return textOf(
    childrenOf(element, 'assignment').find((item) => textOf(item, 'name') === key),
    'value',
  );
}

export function portOf(module: Element, name: string): Element | undefined {
  return childrenOf(module, 'interface').find((port) => nameOf(port) === name);
}

export function masterPorts(module: Element): Element[] {
  return childrenOf(module, 'interface').filter((port) =>
    /^(avalon|altera_(axi|apb|ahb|ace))\w*_(master|manager|host)$/.test(kindOf(port)),
  );
}

export class Design {
  readonly modules: readonly Element[];
  readonly #byName: Map<string, Element>;

  constructor(
    private readonly root: Element,
    readonly report: Report,
  ) {
    this.modules = childrenOf(root, 'module');
    this.#byName = new Map(this.modules.map((module) => [nameOf(module), module]));
  }

  /** Some releases print an address above 2 GiB as a negative number. */
  number(element: Element, text: string | undefined): bigint {
    const size = tryParseNumber(text?.replace(/^-/, '') ?? '');
    if (size === undefined)
      this.report.fail(element.line, `expected a number, not "${text ?? ''}"`);
    return text?.startsWith('-') ? BigInt.asUintN(32, -size) : size;
  }

  #module(element: Element, name = ''): Element {
    return this.#byName.get(name) ?? this.report.fail(element.line, `there is no module "${name}"`);
  }

  #listed(port: Element): Slave[] {
    return childrenOf(port, 'memoryBlock').map((block) => ({
      module: this.#module(block, textOf(block, 'moduleName')),
      port: textOf(block, 'slaveName') ?? '',
      address: this.number(block, textOf(block, 'baseAddress')),
      span: this.number(block, textOf(block, 'span')),
      isBridge: textOf(block, 'isBridge') === 'true',
    }));
  }

  /** For a master with no list of memory blocks, as in the oldest files. */
  #connected(module: Element, port: Element): Slave[] {
    const start = `${nameOf(module)}.${nameOf(port)}`;
    const connections = childrenOf(this.root, 'connection').filter(
      ({ attributes }) => attributes.start === start,
    );
    return connections.map((connection) => {
      const [, moduleName, name = ''] = /^(.*)\.(.*)$/.exec(connection.attributes.end ?? '') ?? [];
      const slave = this.#module(connection, moduleName);
      const end = portOf(slave, name);
      const span = this.number(connection, parameter(end, 'addressSpan') ?? '4');
      return {
        module: slave,
        port: name,
        address: this.number(connection, parameter(connection, 'baseAddress')),
        // A native slave's span counts the master's 32-bit words.
        span: parameter(end, 'addressAlignment') === 'NATIVE' ? 4n * span : span,
        isBridge: parameter(end, 'bridgesToMaster') !== undefined,
      };
    });
  }

  #behind(bridge: Slave, path: readonly Element[]): Slave[] {
    const master = parameter(portOf(bridge.module, bridge.port), 'bridgesToMaster') ?? '';
    const port = portOf(bridge.module, master.slice(master.lastIndexOf('.') + 1));
    return port ? this.slavesOf(bridge.module, port, bridge.address, path) : [];
  }

  /** Every slave but the bridges themselves, at `base` plus the address that the master uses. */
  slavesOf(module: Element, port: Element, base = 0n, path: readonly Element[] = []): Slave[] {
    if (path.includes(port)) return [];
    if (path.length > LIMITS.depth)
      this.report.fail(port.line, `bridges are chained past the limit of ${LIMITS.depth}`);

    const listed = this.#listed(port);
    const near = (listed.length ? listed : this.#connected(module, port)).map((slave) => ({
      ...slave,
      address: base + slave.address,
    }));
    this.report.spend(port.line, near.length);

    const ends = near.filter(({ isBridge }) => !isBridge);
    const isListedThrough = ({ address, span }: Slave): boolean =>
      listed.length > 0 &&
      ends.some((end) => end.address >= address && end.address < address + span);
    const unopened = near.filter((slave) => slave.isBridge && !isListedThrough(slave));
    return [...ends, ...unopened.flatMap((bridge) => this.#behind(bridge, [...path, port]))];
  }
}
