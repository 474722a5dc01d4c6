/** In IP-XACT 2022, an element may take its content from a definition in another file. */
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf } from '../../../errors.js';
import { decodeText, readUserFile } from '../../../text.js';
import { Report } from '../report.js';
import { parseXml } from '../xml-parse.js';
import { childOf, childrenOf, type Element, textOf } from '../xml.js';
import type { Numbers } from './numbers.js';

const VLNV = ['vendor', 'library', 'name', 'version'];

/** An error in a definition is reported at the line that uses it. */
function movedTo(element: Element, line: number): Element {
  return { ...element, line, children: element.children.map((child) => movedTo(child, line)) };
}

export class Definitions {
  /** By the name that a reference gives them. */
  readonly #links = new Map<string, Element>();
  readonly #loaded = new Map<string, Element>();
  #documents: Element[] | undefined;

  constructor(
    component: Element,
    private readonly report: Report,
    private readonly numbers: Numbers,
    private readonly folders: readonly string[],
  ) {
    this.#link(childOf(component, 'typeDefinitions'));
  }

  #link(parent: Element | undefined): void {
    for (const link of childrenOf(parent, 'externalTypeDefinitions')) {
      const name = textOf(link, 'name') ?? '';
      if (!this.#links.has(name)) this.#links.set(name, link);
    }
  }

  #xmlFilesIn(folder: string): string[] {
    try {
      return readdirSync(folder)
        .filter((name) => /\.xml$/i.test(name))
        .map((name) => join(folder, name));
    } catch (error) {
      return this.report.fail(undefined, `cannot search ${folder}: ${messageOf(error)}`);
    }
  }

  /** A file is known by what it calls itself, so each XML file nearby is a candidate. */
  #findDocuments(): Element[] {
    this.report.files.hasUnseen = true;
    return [dirname(this.report.source), ...this.folders]
      .flatMap((folder) => this.#xmlFilesIn(folder))
      .flatMap((path) => {
        const text = decodeText(readUserFile(path), path);
        const isOne = /^(?:\s|<\?[^>]*>|<!--[^]*?-->)*<(\w+:)?typeDefinitions\b/.test(
          text.slice(0, 20_000),
        );
        return isOne ? parseXml(text, new Report(path)) : [];
      });
  }

  #load(name: string, line: number): Element {
    const known = this.#loaded.get(name);
    if (known) return known;
    const link =
      this.#links.get(name) ??
      this.report.fail(line, `there are no type definitions named "${name}"`);
    const wanted = VLNV.map((key) => childOf(link, 'typeDefinitionsRef')?.attributes[key]).join(
      ':',
    );
    const document =
      (this.#documents ??= this.#findDocuments()).find(
        (root) => VLNV.map((key) => textOf(root, key)).join(':') === wanted,
      ) ??
      this.report.fail(
        line,
        `no XML file beside this one defines ${wanted}; --search names more folders`,
      );
    this.numbers.collect(movedTo(document, line));
    this.#link(document);
    this.#loaded.set(name, document);
    return document;
  }

  /** The element, with the children of its definition after its own. */
  resolve(element: Element): Element {
    const reference = element.children.find(({ tag }) => tag.endsWith('DefinitionRef'));
    if (!reference) return element;
    const { line, text, attributes } = reference;
    const kind = reference.tag.slice(0, -'Ref'.length);
    const document = this.#load(attributes.typeDefinitions ?? '', line);
    const definition =
      childrenOf(childOf(document, `${kind}s`), kind).find(
        (item) => textOf(item, 'name') === text.trim(),
      ) ?? this.report.fail(line, `there is no ${kind} named "${text.trim()}"`);
    const own = element.children.filter((child) => child !== reference);
    return { ...element, children: [...own, ...movedTo(definition, line).children] };
  }
}
