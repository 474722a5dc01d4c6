// Stops a guest inside its kernel, through QEMU's gdb stub, so that a test can win a race for sure.
const net = require('node:net');
const path = require('node:path');

class Debugger {
  #socket;
  #chunks;
  #input = '';

  constructor(file) {
    this.#socket = net.connect(file).setEncoding('latin1');
    this.#chunks = this.#socket[Symbol.asyncIterator]();
  }

  async packet() {
    for (;;) {
      const match = /\$([^#]*)#../.exec(this.#input);
      if (match) {
        this.#input = this.#input.slice(match.index + match[0].length);
        this.#socket.write('+');
        return match[1];
      }
      const { value, done } = await this.#chunks.next();
      if (done) throw new Error('QEMU closed the debugger');
      this.#input += value;
    }
  }

  ask(command) {
    const sum = Buffer.from(command).reduce((total, byte) => total + byte, 0) & 0xff;
    this.#socket.write(`$${command}#${sum.toString(16).padStart(2, '0')}`);
    return this.packet();
  }

  /** Of the function that a 32-bit ARM guest has stopped at. */
  async firstArgument() {
    return Buffer.from(await this.ask('g'), 'hex').readUInt32LE(0);
  }

  async read(address, length) {
    return Buffer.from(await this.ask(`m${address.toString(16)},${length.toString(16)}`), 'hex');
  }

  write(address, bytes) {
    return this.ask(
      `M${address.toString(16)},${bytes.length.toString(16)}:${bytes.toString('hex')}`,
    );
  }

  close() {
    this.#socket.destroy();
  }
}

/**
 * Calls `provoke`, and holds the guest at the next call of the kernel function `name` while
 * `meanwhile(debugger)` runs.
 */
async function stopAt(guest, name, provoke, meanwhile) {
  const [address] = (await guest.sh(`grep -w ${name} /proc/kallsyms`)).split(' ');
  const file = path.join(guest.qemu.folder, 'gdb');
  const monitor = (line) => guest.qemu.qmp('human-monitor-command', { 'command-line': line });
  await monitor(`gdbserver unix:${file},server,nowait`);
  const gdb = new Debugger(file);
  try {
    // Connecting stops the guest.
    await gdb.packet();
    await gdb.ask(`Z0,${address},4`);
    const [stopped, provoked] = [gdb.ask('c'), provoke()];
    await stopped;
    await meanwhile(gdb);
    await gdb.ask(`z0,${address},4`);
    await gdb.ask('D');
    await provoked;
  } finally {
    gdb.close();
    await monitor('gdbserver none');
  }
}

module.exports = { stopAt };
