/** Xilinx's stock cores. Parameters have Vivado's names. */
import { DEFAULT_PIO, type PortOptions } from '../../../bank/pio/options.js';
import { behaviourOf } from '../../access.js';
import { type Core, defineCore, flag, range, word } from './core.js';

const gpio = defineCore({
  name: 'axi_gpio',
  matches: /^((axi_|pioctl,axi-)gpio$|xlnx,(axi|xps)-gpio-\d)/i,
  parameters: {
    C_IS_DUAL: flag(false),
    C_INTERRUPT_PRESENT: flag(false),
    C_GPIO_WIDTH: range(1, 32, 32),
    C_ALL_INPUTS: flag(false),
    C_ALL_OUTPUTS: flag(false),
    C_DOUT_DEFAULT: word(32, 0n),
    C_TRI_DEFAULT: word(32, -1n),
    C_GPIO2_WIDTH: range(1, 32, 32),
    C_ALL_INPUTS_2: flag(false),
    C_ALL_OUTPUTS_2: flag(false),
    C_DOUT_DEFAULT_2: word(32, 0n),
    C_TRI_DEFAULT_2: word(32, -1n),
  },
  pio(values) {
    const portOf = (port: 'GPIO' | 'GPIO2', n: '' | '_2'): PortOptions => {
      const width = Number(values[`C_${port}_WIDTH`]);
      const mode = values[`C_ALL_INPUTS${n}`]
        ? 'input'
        : values[`C_ALL_OUTPUTS${n}`]
          ? 'output'
          : 'bidirectional';
      const bits = (value = 0n): number => Number(BigInt.asUintN(width, value));
      const outputs = mode === 'bidirectional' ? bits(~(values[`C_TRI_DEFAULT${n}`] ?? -1n)) : 0;
      return {
        width,
        mode,
        resetValue: mode === 'input' ? 0 : bits(values[`C_DOUT_DEFAULT${n}`]),
        resetDirection: outputs || undefined,
      };
    };
    const [second, irq] = [
      values.C_IS_DUAL ? portOf('GPIO2', '_2') : undefined,
      values.C_INTERRUPT_PRESENT ? ('edge' as const) : undefined,
    ];
    return { ...DEFAULT_PIO, core: 'axi-gpio', ...portOf('GPIO', ''), second, irq };
  },
  tailor(layout, values) {
    for (const [port, n] of [
      ['GPIO', ''],
      ['GPIO2', '_2'],
    ] as const) {
      const [data, tri] = [`${port}_DATA`, `${port}_TRI`];
      const [isInput, isOutput] = [values[`C_ALL_INPUTS${n}`], values[`C_ALL_OUTPUTS${n}`]];
      layout.resize(`${data}|${tri}`, values[`C_${port}_WIDTH`]);
      layout.reset(tri, values[`C_TRI_DEFAULT${n}`]);
      if (!isInput) layout.reset(data, values[`C_DOUT_DEFAULT${n}`]);
      if (!isOutput) layout.reset(data, undefined);
      if (isInput || isOutput) {
        layout.omit(tri);
        layout.behave(data, behaviourOf(isInput ? 'ro' : 'rw'));
      }
    }
    if (!values.C_IS_DUAL) layout.omit('GPIO2_*', '*.Channel_2_*');
    if (!values.C_INTERRUPT_PRESENT) layout.omit('GIER|IP_*');
  },
});

const dma = defineCore({
  name: 'axi_dma',
  matches: /^(axi_dma$|xlnx,axi-dma-\d)/i,
  parameters: {
    C_INCLUDE_MM2S: flag(true),
    C_INCLUDE_S2MM: flag(true),
    C_INCLUDE_SG: flag(false),
    C_ENABLE_MULTI_CHANNEL: flag(false),
    C_SG_LENGTH_WIDTH: range(8, 26, 14),
    C_ADDR_WIDTH: range(32, 64, 32, 'C_M_AXI_MM2S_ADDR_WIDTH', 'C_M_AXI_S2MM_ADDR_WIDTH'),
  },
  tailor(layout, values) {
    layout.resize('*_LENGTH', values.C_SG_LENGTH_WIDTH);
    layout.reset('*_DMASR.Halted|SGIncld|IRQThresholdSts', undefined);
    layout.omit(values.C_INCLUDE_SG ? '*_SA*|*_DA*|*_LENGTH' : '*DESC*|SG_CTL');
    if (!values.C_ENABLE_MULTI_CHANNEL) layout.omit('SG_CTL');
    if (!values.C_INCLUDE_MM2S) layout.omit('MM2S_*');
    if (!values.C_INCLUDE_S2MM) layout.omit('S2MM_*');
    if (values.C_ADDR_WIDTH === 32n) layout.omit('*_MSB');
  },
});

const timer = defineCore({
  name: 'axi_timer',
  matches: /^(axi_timer$|xlnx,(axi|xps)-timer-\d)/i,
  parameters: { C_COUNT_WIDTH: range(8, 32, 32), C_ONE_TIMER_ONLY: flag(false) },
  tailor(layout, { C_COUNT_WIDTH, C_ONE_TIMER_ONLY }) {
    layout.resize('TLR*|TCR*', C_COUNT_WIDTH);
    if (C_ONE_TIMER_ONLY) layout.omit('*1', 'TCSR0.PWMA0|CASC');
  },
});

const uartLite = defineCore({
  name: 'axi_uartlite',
  matches: /^(axi_uartlite$|xlnx,(axi|xps|opb)-uartlite-\d)/i,
  parameters: { C_DATA_BITS: range(5, 8, 8) },
  tailor: (layout, { C_DATA_BITS }) => layout.resize('*_FIFO', C_DATA_BITS),
});

const hls = defineCore({
  name: 'hls',
  // Each HLS core is a type of its own, so an importer has to tell by other means.
  matches: /^hls$/i,
  parameters: { ap_ctrl_chain: flag(false) },
  tailor(layout, { ap_ctrl_chain }) {
    layout.reset('CTRL.AP_IDLE', undefined);
    if (ap_ctrl_chain) layout.behave('CTRL.AP_DONE', behaviourOf('ro'));
    else layout.omit('CTRL.AP_CONTINUE');
  },
});

export const XILINX: readonly Core[] = [gpio, dma, timer, uartLite, hls];
