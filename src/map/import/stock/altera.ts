/** Altera's stock cores. Parameters have Platform Designer's names. */
import { behaviourOf } from '../../access.js';
import { SYSTEM_ID } from '../../system-id.js';
import { type Core, defineCore, flag, range, word } from './core.js';

const timer = defineCore({
  name: 'altera_avalon_timer',
  matches: /^(altera_avalon_timer$|altr,timer-\d)/i,
  parameters: {
    counterSize: { usual: 32n, accepts: (bits) => [32n, 64n].includes(bits), wanted: '32 or 64' },
    alwaysRun: flag(false),
    fixedPeriod: flag(false),
    snapshot: flag(true),
    resetOutput: flag(false),
    loadValue: word(64),
  },
  blockFor: ({ counterSize }) => (counterSize === 64n ? 'timer64' : 'timer'),
  tailor(layout, { alwaysRun, fixedPeriod, snapshot, resetOutput, loadValue }) {
    ['periodl|period_0', 'periodh|period_1', 'period_2', 'period_3'].forEach((part, i) =>
      layout.reset(part, loadValue === undefined ? undefined : loadValue >> BigInt(16 * i)),
    );
    if (!snapshot) layout.omit('snap*');
    // A write still restarts the count, which is how a watchdog is fed.
    if (fixedPeriod) layout.behave('period*', behaviourOf('wo'));
    // A watchdog has to be started, and then cannot be stopped.
    if (alwaysRun) layout.omit(resetOutput ? 'control.STOP' : 'control.START|STOP');
    if (alwaysRun && !resetOutput) layout.reset('status.RUN|TO', undefined);
  },
});

const uart = defineCore({
  name: 'altera_avalon_uart',
  matches: /^(altera_avalon_uart$|altr,uart-\d)/i,
  // A device tree states none of these, and the registers that a core lacks do no harm.
  parameters: {
    dataBits: range(7, 9, 8),
    fixedBaud: flag(false),
    useCtsRts: flag(true),
    useEopRegister: flag(true),
  },
  tailor(layout, { dataBits, fixedBaud, useCtsRts, useEopRegister }) {
    layout.resize('rxdata|txdata|endofpacket', dataBits);
    layout.reset('divisor', undefined);
    if (fixedBaud) layout.omit('divisor');
    if (useCtsRts) layout.reset('status.CTS|DCTS', undefined);
    else layout.omit('status.CTS|DCTS', 'control.RTS|IDCTS');
    if (!useEopRegister) layout.omit('endofpacket', 'status.EOP', 'control.IEOP');
  },
});

const jtagUart = defineCore({
  name: 'altera_avalon_jtag_uart',
  matches: /^(altera_avalon_jtag_uart$|altr,juart-\d)/i,
  parameters: { writeBufferDepth: range(1, 32768, undefined, 'WRITE_DEPTH') },
  tailor(layout, { writeBufferDepth }) {
    layout.reset('control.WSPACE', writeBufferDepth);
    layout.reset('control.AC', undefined);
  },
});

const spi = defineCore({
  name: 'altera_avalon_spi',
  matches: /^(altera_avalon_spi$|altr,spi-\d)/i,
  parameters: {
    dataWidth: range(1, 32, 32, 'DATABITS'),
    numberOfSlaves: range(1, 32, 32, 'NUMSLAVES', 'num-cs', 'num-chipselect'),
    masterSPI: flag(true, 'ISMASTER'),
  },
  tailor(layout, { dataWidth, numberOfSlaves, masterSPI }) {
    layout.resize('rxdata|txdata', dataWidth);
    layout.resize('slaveselect', numberOfSlaves);
    if (!masterSPI) layout.omit('slaveselect', 'control.SSO');
  },
});

const msgdma = defineCore({
  name: 'altera_msgdma',
  matches: /^(altera_msgdma$|modular_sgdma_dispatcher$|altr,(msgdma-\d|socfpga-msgdma$))/i,
  parameters: { ENHANCED_FEATURES: flag(false) },
  ports: {
    csr: /^csr$/i,
    descriptor_slave: /^desc(riptor(_slave)?)?$/i,
    response: /^resp(onse(_slave)?)?$/i,
    prefetcher_csr: /^prefetcher_csr$/i,
  },
  blockFor: ({ ENHANCED_FEATURES }, port) =>
    ENHANCED_FEATURES && port === 'descriptor_slave' ? 'extended_descriptor_slave' : port,
  tailor(layout, { ENHANCED_FEATURES }) {
    layout.reset('status.*_empty', undefined);
    if (!ENHANCED_FEATURES) layout.omit('sequence_number');
  },
});

const systemId = defineCore({
  name: 'altera_avalon_sysid',
  matches: SYSTEM_ID,
  parameters: { id: word(32), timestamp: word(32) },
  tailor(layout, { id, timestamp }) {
    layout.reset('id', id);
    // 0 is not a time: the file was written before the system was generated.
    layout.reset('timestamp', timestamp || undefined);
  },
});

export const ALTERA: readonly Core[] = [timer, uart, jtagUart, spi, msgdma, systemId];
