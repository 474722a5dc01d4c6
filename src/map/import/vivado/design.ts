/** What a design expects of its chip, for loading its bitstream. */
import type { Design } from '../../model.js';
import { childOf, type Element } from '../xml.js';
import type { Module } from './modules.js';

const FOUR = [0, 1, 2, 3];

function clocksOf(cpu: Module): Design['clocks'] {
  return FOUR.flatMap((index) => {
    const [zynq, mp] = [`PCW_FCLK${index}_PERIPHERAL_`, `PSU__CRL_APB__PL${index}_REF_CTRL__`];
    const isZynq = cpu.type === 'processing_system7';
    if (!cpu.number(isZynq ? `PCW_EN_CLK${index}_PORT` : `PSU__FPGA_PL${index}_ENABLE`)) return [];
    return {
      index,
      hertz: Math.round(
        isZynq
          ? (cpu.number(`PCW_CLK${index}_FREQ`) ?? 0)
          : 1e6 * (cpu.number(`${mp}ACT_FREQMHZ`) ?? 0),
      ),
      source: cpu.text(isZynq ? `${zynq}CLKSRC` : `${mp}SRCSEL`) ?? '',
      divisors: [0, 1].map((i) => cpu.number(`${isZynq ? zynq : mp}DIVISOR${i}`) ?? 1),
    };
  });
}

function portsOf(cpu: Module): Design['ports'] {
  return FOUR.flatMap((index) => {
    const bits = cpu.number(`C_MAXIGP${index}_DATA_WIDTH`);
    return bits && cpu.number(`PSU__USE__M_AXI_GP${index}`) ? { index, bits } : [];
  });
}

export function designOf(root: Element, cpu: Module | undefined): Design {
  const { ARCH = '', DEVICE = '' } = childOf(root, 'SYSTEMINFO')?.attributes ?? {};
  return {
    family: ARCH,
    device: DEVICE,
    clocks: cpu ? clocksOf(cpu) : [],
    ports: cpu ? portsOf(cpu) : [],
  };
}
