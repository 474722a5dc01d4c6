// An ARM JTAG debug port with one memory port, behind OpenOCD's remote_bitbang.
// Usage: node debug-port.js LOG BASE=TARGET...   It prints its port, and logs each bus access.
const fs = require('node:fs');
const net = require('node:net');
const { openBank } = require('pioctl');

const [log, ...places] = process.argv.slice(2);
const banks = places.map((place) => {
  const [, base, target] = /^(\w+)=(.*)$/.exec(place);
  return { base: Number(base), bank: openBank(target) };
});

/** Each state's successors, for TMS 0 and 1. */
const NEXT = {
  reset: ['idle', 'reset'],
  idle: ['idle', 'selectDR'],
  selectDR: ['captureDR', 'selectIR'],
  selectIR: ['captureIR', 'reset'],
};
for (const kind of ['DR', 'IR']) {
  const steps = {
    capture: 'shift exit',
    shift: 'shift exit',
    exit: 'pause update',
    pause: 'pause leave',
    leave: 'shift update',
  };
  for (const [state, next] of Object.entries(steps))
    NEXT[state + kind] = next.split(' ').map((name) => name + kind);
  NEXT[`update${kind}`] = ['idle', 'selectDR'];
}

const IR = { abort: 0x8, dp: 0xa, ap: 0xb, id: 0xe };
const STICKY_ERROR = 0x20;
const port = { control: 0, select: 0, csw: 2, tar: 0, result: 0 };

function busAccess(data) {
  const [bytes, address] = [1 << (port.csw & 7), port.tar];
  const shift = 8 * (address & 3);
  const { base, bank } =
    banks.find((item) => address >= item.base && address < item.base + item.bank.info.size) ?? {};
  if (port.csw & 0x30) port.tar = (address + bytes) >>> 0;
  let value = data === undefined ? 0 : (data >>> shift) % 2 ** (8 * bytes);
  if (!bank) port.control |= STICKY_ERROR;
  else if (data === undefined) value = bank.read(address - base, 8 * bytes);
  else bank.write(address - base, value, 8 * bytes);
  fs.appendFileSync(
    log,
    `${data === undefined ? 'read' : 'write'}${8 * bytes} 0x${address.toString(16)} 0x${value.toString(16)}\n`,
  );
  return (value << shift) >>> 0;
}

/** `data` is undefined for a read. */
function accessPort(address, data) {
  if (port.select >>> 24 || port.control & STICKY_ERROR) return 0;
  const register = (port.select & 0xf0) | address;
  if (register === 0xc) return busAccess(data);
  // It has no packed transfers.
  if (register === 0x0) return data === undefined ? port.csw | 0x40 : (port.csw = data & ~0x20);
  if (register === 0x4) return data === undefined ? port.tar : (port.tar = data);
  return register === 0xfc ? 0x24770011 : 0;
}

function debugPort(address, data) {
  if (address === 0x4 && data !== undefined)
    port.control = (data & 0x50000f00) | (port.control & STICKY_ERROR & ~data);
  if (address === 0x8 && data !== undefined) port.select = data;
  return address === 0x4 ? port.control | ((port.control & 0x50000000) << 1) : 0;
}

const tap = { state: 'reset', instruction: IR.id, shift: 0n, length: 1, clock: 0 };

function capture() {
  if (tap.instruction === IR.id) return [0x4ba00477n, 32];
  return Object.values(IR).includes(tap.instruction)
    ? [(BigInt(port.result >>> 0) << 3n) | 2n, 35]
    : [0n, 1];
}

function update() {
  const [address, data] = [
    Number(tap.shift & 6n) << 1,
    tap.shift & 1n ? undefined : Number(tap.shift >> 3n),
  ];
  if (tap.instruction === IR.dp) port.result = debugPort(address, data);
  if (tap.instruction === IR.ap) port.result = accessPort(address, data);
}

function risingEdge(tms, tdi) {
  if (tap.state === 'captureIR') [tap.shift, tap.length] = [1n, 4];
  if (tap.state === 'captureDR') [tap.shift, tap.length] = capture();
  if (tap.state.startsWith('shift'))
    tap.shift = (tap.shift >> 1n) | (BigInt(tdi) << BigInt(tap.length - 1));
  tap.state = NEXT[tap.state][tms];
  if (tap.state === 'reset') tap.instruction = IR.id;
  if (tap.state === 'updateIR') tap.instruction = Number(tap.shift);
  if (tap.state === 'updateDR') update();
}

const server = net.createServer({ noDelay: true }, (socket) => {
  socket.on('error', () => {}).on('close', () => process.exit());
  socket.on('data', (bytes) => {
    let reply = '';
    for (const letter of bytes.toString('latin1')) {
      if (letter === 'R') reply += tap.shift & 1n;
      if (letter < '0' || letter > '7') continue;
      if (letter & 4 && !tap.clock) risingEdge((letter >> 1) & 1, letter & 1);
      tap.clock = letter & 4;
    }
    if (reply) socket.write(reply);
  });
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
