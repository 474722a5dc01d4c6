import { badInput } from '../../errors.js';
import { explainSpi, openSpi, spiInfo, widthFor } from '../backends/spi.js';
import { parseFraming, SPI_OPTIONS, type SpiFraming } from '../spi/framing.js';
import type { Opening, TargetKind } from '../target.js';
import { Settings } from './settings.js';

function split(rest: string): [place: string, options: string] {
  const [, bus, select, options = ''] =
    /^(?:(?:\/dev\/)?spidev)?(\d{1,5})\.(\d{1,3})(?:,(.*))?$/s.exec(rest) ?? [];
  if (bus === undefined)
    throw badInput(`"spi:${rest}" needs a bus and a chip select, like spi:0.1`);
  return [`${Number(bus)}.${Number(select)}`, options];
}

/** What the target states overrides the map. */
function chipOf(rest: string, { block }: Opening): [string, SpiFraming] {
  const [place, options] = split(rest);
  return [place, parseFraming(`addr=${block?.addressBits ?? 8}`, block?.spi ?? '', options)];
}

export const kind: TargetKind = {
  syntax: 'spi:BUS.SELECT',
  parse(rest) {
    // A map may give the rest, so the options cannot yet be held against each other.
    const settings = new Settings('spi', split(rest)[1], SPI_OPTIONS);
    const bits = settings.integer('width', 1, 32);
    const endian = settings.choice('endian', ['big', 'little']) ?? 'big';
    return { width: widthFor(bits ?? 8), endian, addressing: bits ? 'register' : 'byte' };
  },
  open(rest, options) {
    const [place, framing] = chipOf(rest, options);
    return openSpi(place, spiInfo(place, framing, options.readOnly), framing);
  },
  openRemote(rest, options, agent) {
    const [place, framing] = chipOf(rest, options);
    const { mode = 4, hertz, headBits, shift, read, write, dataBits = 0, endian, size } = framing;
    const numbers = [
      mode,
      hertz,
      headBits,
      shift,
      read,
      write,
      dataBits,
      Number(endian === 'little'),
      size,
    ];
    try {
      return agent.open(
        `spi:${place},${numbers.join()}`,
        {
          ...spiInfo(place, framing, options.readOnly),
          address: undefined,
        },
        { explain: (error) => error },
      );
    } catch (error) {
      throw explainSpi(error, place);
    }
  },
};
