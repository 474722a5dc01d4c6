/** The modules of a Vivado block design, as a .hwh file lists them. */
import { tryParseNumber } from '../../../numbers.js';
import { childOf, childrenOf, type Element } from '../xml.js';

export interface Port {
  readonly module: Module;
  readonly name: string;
  readonly isOutput: boolean;
  readonly width: number;
  /** Ports with the same one are joined. */
  readonly net: string | undefined;
  readonly element: Element;
}

export const listOf = (element: Element | undefined, tag: string, list = `${tag}S`): Element[] =>
  childrenOf(childOf(element, list), tag);

export class Module {
  readonly name: string;
  readonly type: string;
  readonly ports: readonly Port[];
  /** As they are written: names come in both cases. */
  readonly settings: readonly (readonly [string, string])[];

  /** `prefix` keeps the names inside a block-design container apart from those outside. */
  constructor(
    readonly element: Element,
    prefix = '',
  ) {
    const { INSTANCE = '', MODTYPE = '' } = element.attributes;
    [this.name, this.type] = [prefix + INSTANCE, MODTYPE];
    this.settings = listOf(element, 'PARAMETER').map(
      ({ attributes: { NAME = '', VALUE = '' } }) => [NAME, VALUE],
    );
    this.ports = listOf(element, 'PORT').map((port) => {
      const { NAME = '', DIR, LEFT = '0', RIGHT = '0', SIGNAME } = port.attributes;
      const width = Math.abs(Number(LEFT) - Number(RIGHT)) + 1;
      return {
        module: this,
        name: NAME,
        isOutput: DIR === 'O',
        width: width <= 1024 ? width : 1,
        net: SIGNAME && prefix + SIGNAME,
        element: port,
      };
    });
  }

  get isHls(): boolean {
    return (
      this.element.attributes.VLNV?.split(':')[1] === 'hls' ||
      this.ports.some(({ name }) => name === 'ap_rst_n')
    );
  }

  get ranges(): Element[] {
    return listOf(this.element, 'MEMRANGE', 'MEMORYMAP');
  }

  text(name: string): string | undefined {
    return this.settings.find(([other]) => other.toUpperCase() === name)?.[1];
  }

  number(name: string): number | undefined {
    const text = this.text(name) ?? '';
    const number = Number(tryParseNumber(text) ?? (text || NaN));
    return Number.isFinite(number) ? number : undefined;
  }

  port(name: string): Port | undefined {
    return this.ports.find((port) => port.name.toLowerCase() === name.toLowerCase());
  }
}
