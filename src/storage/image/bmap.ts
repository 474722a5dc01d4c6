/** A block map: which ranges of an image hold data, with a checksum for each. Versions 1 and 2. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { badInput, messageOf } from '../../errors.js';
import { readUserFile } from '../../text.js';
import type { Range } from '../types.js';

export interface MappedRange extends Range {
  readonly checksum?: string | undefined;
}

export interface Bmap {
  readonly path: string;
  readonly imageSize: number;
  readonly algorithm: string;
  readonly ranges: readonly MappedRange[];
}

interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  text: string;
}

/** For `card.wic.xz`, that is `card.wic.xz.bmap`, `card.wic.bmap` or `card.bmap`. */
export function bmapBeside(image: string): string | undefined {
  const unpacked = image.replace(/\.(xz|gz|bz2|zstd?|zip|7z)$/i, '');
  return [image, unpacked, unpacked.replace(/\.[^./\\]+$/, '')]
    .map((stem) => `${stem}.bmap`)
    .find((path) => existsSync(path));
}

function elementsOf(text: string): Element[] {
  const { SaxesParser } = require('saxes') as typeof import('saxes');
  const [parser, elements] = [new SaxesParser(), [] as Element[]];
  parser.on('opentag', ({ name, attributes }) => elements.push({ name, attributes, text: '' }));
  parser.on('text', (more) => {
    const last = elements.at(-1);
    if (last) last.text += more.trim();
  });
  parser.write(text).close();
  return elements;
}

function parse(path: string, bytes: Buffer): Bmap {
  // A signed one is the same text, in PGP's armour. The signature is not checked.
  const whole = bytes.toString('latin1');
  const text =
    /^-----BEGIN PGP SIGNED.*?\n\r?\n(.*\n)-----BEGIN PGP SIGNATURE/s.exec(whole)?.[1] ?? whole;
  const elements = elementsOf(text);
  const textOf = (name: string): string | undefined =>
    elements.find((element) => element.name === name)?.text;
  const numberOf = (name: string): number => {
    if (!/^\d{1,15}$/.test(textOf(name) ?? '')) throw new Error(`it has no ${name}`);
    return Number(textOf(name));
  };
  const [imageSize, blockSize, algorithm] = [
    numberOf('ImageSize'),
    numberOf('BlockSize'),
    textOf('ChecksumType') ?? 'sha1',
  ];
  if (!/^[12]\./.test(elements[0]?.attributes.version ?? ''))
    throw new Error('only versions 1 and 2 are known');
  const own = textOf('BmapFileChecksum') ?? textOf('BmapFileSHA1');
  const actual = createHash(algorithm).update(
    own ? text.replace(own, '0'.repeat(own.length)) : '',
    'latin1',
  );
  if (own && actual.digest('hex') !== own) throw new Error('it does not match its own checksum');

  let [end, blocks] = [0, 0];
  const ranges = elements
    .filter(({ name }) => name === 'Range')
    .map(({ attributes, text: span }) => {
      const [, first, last = first] = /^(\d+)(?:\s*-\s*(\d+))?$/.exec(span) ?? [];
      const [offset, count] = [Number(first) * blockSize, Number(last) - Number(first) + 1];
      if (!(offset >= end && count > 0 && Number(last) * blockSize < imageSize))
        throw new Error(`the range "${span}" is out of order, or outside the image`);
      end = Math.min(imageSize, offset + count * blockSize);
      blocks += count;
      return { offset, length: end - offset, checksum: attributes.chksum ?? attributes.sha1 };
    });
  if (blocks === 0) throw new Error('it maps nothing');
  if (blocks !== numberOf('MappedBlocksCount'))
    throw new Error('its ranges do not add up to its MappedBlocksCount');
  return { path, imageSize, algorithm, ranges };
}

export function loadBmap(path: string): Bmap {
  const bytes = readUserFile(path);
  try {
    return parse(path, bytes);
  } catch (error) {
    throw badInput(
      `${path} is not a sound block map: ${messageOf(error)}; to do without it, give --no-bmap`,
      { path },
    );
  }
}
