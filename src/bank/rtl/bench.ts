/**
 * Writes the test bench: plain Verilog that takes "ORDER ADDRESS DATA LANES SIZE" on its input, and
 * answers each with "MARKER STATUS VALUE CYCLES EDGES LEVEL". The last two are the interrupt's.
 */
import { STATUS } from './buses.js';
import type { RtlOptions } from './options.js';
import { BENCH } from './simulators.js';
import type { Wiring } from './wiring.js';

export const MARKER = '@@pioctl';
export const ORDER = { read: 1, write: 2, tick: 3, get: 4, set: 5 } as const;
const RESET_CYCLES = 16;

/**
 * A declaration's 0 comes too early to wake the design's `always @*`, whose outputs would stay X. So
 * the address and the data get theirs later. That is an edge, which no strobe or other port may see.
 */
function lateStarters({ pins }: Wiring): string[] {
  return [...pins].flatMap(([role, { direction, width }]) =>
    direction === 'input' && (width > 1 || role === 'address') ? role : [],
  );
}

function declarations({ bus, pins, others }: Wiring, late: readonly string[]): string[] {
  const inputs = Object.keys(bus.inputs).map(
    (role) => `reg [63:0] b_${role}${late.includes(role) ? '' : ' = 0'};`,
  );
  const outputs = Object.keys(bus.outputs).flatMap((role) => {
    const pin = pins.get(role);
    if (!pin) return `wire b_${role} = ${bus.absent?.[role] ?? '0'};`;
    const range = `[${pin.width - 1}:0]`;
    return [
      `wire ${range} p_${pin.name};`,
      `wire ${range} b_${role} = ${pin.isActiveLow ? '~' : ''}p_${pin.name};`,
    ];
  });
  const rest = others.flatMap(({ name, direction, width }) => {
    const range = `[${width - 1}:0]`;
    if (direction === 'input') return `reg ${range} p_${name} = 0;`;
    if (direction === 'output') return `wire ${range} p_${name};`;
    // The design wins wherever it drives the pin itself.
    return [
      `reg ${range} d_${name} = 0;`,
      `wire ${range} p_${name};`,
      '`ifndef VERILATOR',
      `assign (weak0, weak1) p_${name} = d_${name};`,
      '`endif',
    ];
  });
  return [...inputs, ...outputs, ...rest];
}

function connections({ pins, clocks, resets, others }: Wiring): string[] {
  const not = (isActiveLow: boolean): string => (isActiveLow ? '~' : '');
  return [
    ...clocks.map(({ name }) => `.${name}(clock)`),
    ...resets.map(({ name, isActiveLow }) => `.${name}(${not(isActiveLow)}in_reset)`),
    ...[...pins].map(([role, { name, direction, width, isActiveLow }]) =>
      direction === 'input'
        ? `.${name}(${not(isActiveLow)}b_${role}[${Math.min(width, 64) - 1}:0])`
        : `.${name}(p_${name})`,
    ),
    ...others.map(({ name }) => `.${name}(p_${name})`),
  ];
}

export function writeBench(wiring: Wiring, options: RtlOptions): string {
  const { top, bus, pins, others, irq } = wiring;
  const parameters = options.parameters.map(([name, value]) => `.${name}(${value})`).join(', ');
  const late = lateStarters(wiring);
  const half = `#${(options.halfPeriodPs / 1000).toFixed(3)}`;
  const cases = (statement: (name: string, direction: string) => string): string =>
    others
      .map(({ name, direction }, i) => `${i}: begin ${statement(name, direction)} end`)
      .join('\n          ');

  return `\`timescale 1ns / 1ps
module ${BENCH};
  reg clock = 0, in_reset = 0;
  ${declarations(wiring, late).join('\n  ')}

  ${top} ${parameters && `#(${parameters}) `}dut (
    ${connections(wiring).join(',\n    ')}
  );

  reg [63:0] order, address, data, lanes, size, value, earlier, cycles = 0, edges = 0;
  reg is_write, is_valid, is_direct = 0, done, level = 0;
  reg [2:0] taken;
  reg [8 * 1024 - 1:0] path;
  integer status, spent, i, count;

  task settle; ${half}; endtask
  task rise; begin clock = 1; cycles = cycles + 1; ${half}; end endtask
  task fall;
    begin
      clock = 0;
      ${irq ? `if (!level && (|(${irq.isActiveLow ? '~' : ''}p_${irq.name})) === 1) edges = edges + 1;` : ''}
      ${irq ? `level = (|(${irq.isActiveLow ? '~' : ''}p_${irq.name})) === 1;` : ''}
    end
  endtask
  task tick(input [63:0] times); repeat (times[31:0]) begin settle; rise; fall; end endtask

  task handshake(input signal);
    begin
      spent = spent + 1;
      done = signal === 1;
      if (!done && spent >= ${options.cycles}) status = signal === 0 ? ${STATUS.silent} : ${STATUS.unknown};
    end
  endtask

  task transaction;
    begin
    spent = 0; is_valid = 0;
    ${bus.transaction((role) => pins.has(role), options.latency)}
    tick(1);
    end
  endtask

  initial begin
    if ($value$plusargs("vcd=%s", path)) begin
      $dumpfile(path);
      $dumpvars(0, dut);
    end
    \`ifndef VERILATOR
    #0;
    \`endif
    ${late.map((role) => `b_${role} = 0;`).join(' ')}
    // A reset that is asserted from the start has no edge, which an asynchronous one may need.
    settle;
    in_reset = 1;
    tick(${RESET_CYCLES});
    in_reset = 0;
    tick(4);
    count = 5;
    while (count == 5) begin
      count = $fscanf(32'h8000_0000, "%h %h %h %h %h", order, address, data, lanes, size);
      status = 0; value = 0; is_write = order == ${ORDER.write};
      if (count == 5) begin
        case (order)
        ${ORDER.read}, ${ORDER.write}: transaction;
        ${ORDER.tick}: begin
          // An interrupt ends it, so that its time is known.
          earlier = edges;
          for (size = 0; size < address && edges == earlier; size = size + 1) tick(1);
        end
        ${ORDER.get}: begin tick(1); case (address)
          ${cases((name) => `value = p_${name};`)}
          default: ;
        endcase end
        ${ORDER.set}: begin case (address)
          ${cases((name, direction) => (direction === 'output' ? '' : `${direction === 'input' ? 'p' : 'd'}_${name} = data;`))}
          default: ;
        endcase tick(1); end
        default: ;
        endcase
        $display("${MARKER} %0d %b %0d %0d %0d", status, value, cycles, edges, level);
        $fflush;
      end
    end
    $finish;
  end
endmodule
`;
}
