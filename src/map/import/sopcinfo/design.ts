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
  /** The port of a PCI Express core that `address` is an offset in. */
  readonly space?: string | undefined;
}

export const nameOf = (element: Element): string => element.attributes.name ?? '';
export const kindOf = (element: Element): string => element.attributes.kind ?? '';

export function parameter(element: Element | undefined, name: string): string | undefined {
  return textOf(
    childrenOf(element, 'parameter').find((item) => nameOf(item) === name),
    'value',
  );
}

/** Quartus Pro may wrap a component, and then names it only in the wrapper's definition. */
export function typeOf(module: Element): string {
  const wrapped = /<originalModuleInfo>\s*<className>([^<]+)/;
  return wrapped.exec(parameter(module, 'componentDefinition') ?? '')?.[1] ?? kindOf(module);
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

interface Connection {
  readonly connection: Element;
  /** Of its far end. */
  readonly moduleName: string;
  readonly port: string;
}

export class Design {
  readonly modules: readonly Element[];
  readonly #byName: Map<string, Element>;
  readonly #connections = new Map<string | undefined, Connection[]>();

  constructor(
    root: Element,
    readonly report: Report,
  ) {
    this.modules = childrenOf(root, 'module');
    this.#byName = new Map(this.modules.map((module) => [nameOf(module), module]));
    for (const connection of childrenOf(root, 'connection')) {
      const { start, end = '' } = connection.attributes;
      const [, moduleName = '', port = ''] = /^(.*)\.(.*)$/.exec(end) ?? [];
      const others = this.#connections.get(start) ?? [];
      others.push({ connection, moduleName, port });
      this.#connections.set(start, others);
    }
  }

  connectionsFrom(module: Element, port: Element): readonly Connection[] {
    return this.#connections.get(`${nameOf(module)}.${nameOf(port)}`) ?? [];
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

  /** A native slave counts words. Each takes 4 bytes of address, or more if it is wider. */
  #nativeSpan(slave: Element | undefined): bigint | undefined {
    const words = parameter(slave, 'addressSpan');
    if (!slave || !words || parameter(slave, 'addressAlignment') !== 'NATIVE') return undefined;
    const bits = childrenOf(slave, 'port')
      .filter((port) => /^(read|write)data$/.test(textOf(port, 'role') ?? ''))
      .map((port) => Number(textOf(port, 'width')));
    const bytes = [128, 64, 32, 16, 8].find((size) => bits.some((width) => width > 4 * size)) ?? 4;
    return this.number(slave, words) * BigInt(bytes);
  }

  #listed(port: Element): Slave[] {
    return childrenOf(port, 'memoryBlock').map((block) => {
      const module = this.#module(block, textOf(block, 'moduleName'));
      const name = textOf(block, 'slaveName') ?? '';
      const isBridge = textOf(block, 'isBridge') === 'true';
      const span = this.number(block, textOf(block, 'span'));
      // The list counts a native slave in the master's words, which a wide master overstates.
      const native = isBridge ? undefined : this.#nativeSpan(portOf(module, name));
      return {
        module,
        port: name,
        address: this.number(block, textOf(block, 'baseAddress')),
        span: native && native < span ? native : span,
        isBridge,
      };
    });
  }

  /** For a master with no list of memory blocks, as in the oldest files. */
  #connected(module: Element, master: Element): Slave[] {
    return this.connectionsFrom(module, master).map(({ connection, moduleName, port }) => {
      const slave = this.#module(connection, moduleName);
      const end = portOf(slave, port);
      return {
        module: slave,
        port,
        address: this.number(connection, parameter(connection, 'baseAddress')),
        span:
          this.#nativeSpan(end) ?? this.number(connection, parameter(end, 'addressSpan') ?? '4'),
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
