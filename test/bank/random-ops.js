// One seeded sequence of calls, a fifth of them bad, and what a zeroed bank of 4 KiB answers.
// The simulator gets them through the library's checks. A driver gets them raw, to face its own.
const path = require('node:path');
const { c, openBank, openDevice, Simulator } = require('pioctl');
const { seeded } = require('../support/seeded');

const abi = require(path.join(require.resolve('pioctl'), '../bank/abi'));

const SIZE = 4096;
const CALLS = 3000;

function randomOperation({ bits, below, pick }, widths, kinds) {
  const [op, width] = [pick(kinds), pick(widths)];
  const offset = pick([0, SIZE - 32]) + (width / 8) * below(256 / width);
  const mask = op === 'poll' ? bits(1) : bits(width);
  const operation = {
    op,
    width,
    offset,
    mask: op === 'write' ? undefined : mask,
    value: bits(width) & (op === 'poll' ? mask : -1n),
    timeoutMs: 0,
  };

  const faults = [
    { offset: pick([SIZE, 2 ** 32, 2 ** 52]) },
    { width: pick([24, 128, ...[64].filter((item) => !widths.includes(item))]) },
    width > 8 && { offset: offset + 1 },
    width < 64 && (op === 'write' || op === 'modify') && { value: 1n << BigInt(width) },
    op === 'poll' && { value: 2n },
  ];
  return below(12) ? operation : { ...operation, ...pick(faults.filter(Boolean)) };
}

/** A call is one operation, or an array for a batch. */
function transcript(widths, run) {
  const random = seeded(7);
  const some = (kinds) => randomOperation(random, widths, kinds);
  return Array.from({ length: CALLS }, () =>
    run(
      random.below(2)
        ? some(['read', 'write', 'modify'])
        : Array.from({ length: random.below(8) }, () => some(['read', 'write', 'modify', 'poll'])),
    ),
  );
}

/** An errno says less than a batch's status. */
const BY_ERRNO = { MISALIGNED: 'INVALID', BAD_WIDTH: 'UNSUPPORTED' };
const show = (results) => results.map((value) => value ?? '-').join(' ');

function onSimulator(widths) {
  const bank = openBank('sim:', { simulator: new Simulator({ size: SIZE, widths }) });
  return transcript(widths, (call) => {
    try {
      return show(bank.batch([call].flat()));
    } catch ({ code, index, results = [] }) {
      return Array.isArray(call)
        ? `${code} at ${index}: ${show(results)}`
        : (BY_ERRNO[code] ?? code);
    }
  });
}

const toRaw = ({ op, width, offset, mask, value }) => ({
  code: abi.OP_CODE[op],
  bytes: width / 8,
  offset,
  mask: op === 'modify' || op === 'poll' ? mask : 0,
  value: op === 'read' ? 0 : value,
});

function sendBatch(device, operations) {
  const layout = c.struct({ header: abi.batch, ops: c.array(abi.op, operations.length) });
  const bytes = c.encode(layout, {
    header: { count: operations.length },
    ops: operations.map(toRaw),
  });
  try {
    device.send(abi.BATCH, bytes);
  } catch (error) {
    if (c.decode(abi.batch, bytes).status === 0) throw error;
  }
  const { header, ops } = c.decode(layout, bytes);
  const results = show(
    ops
      .slice(0, header.completed)
      .map(({ code, value }) => (code === abi.OP_CODE.write ? undefined : value)),
  );
  const name = abi.STATUSES[header.status].replace('TIMED_OUT', 'TIMEOUT');
  return header.status ? `${name} at ${header.failed}: ${results}` : results;
}

function onDriver(devicePath) {
  const device = openDevice(devicePath);
  const sizes = device.call(abi.INFO).widths;
  const seen = transcript(
    [8, 16, 32, 64].filter((width) => sizes & (width / 8)),
    (call) => {
      if (Array.isArray(call)) return sendBatch(device, call);
      try {
        return show([device.call(abi[call.op.toUpperCase()], toRaw(call)).value]);
      } catch (error) {
        return error.code;
      }
    },
  );
  device.close();
  return seen;
}

module.exports = { onDriver, onSimulator };
