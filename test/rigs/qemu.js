// A QEMU machine with a serial console, a control socket and a bus analyser.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const readline = require('node:readline');

const LIFETIME_MS = 60 * 60_000;
const ACCESS = /memory_region_ops_(read|write) .*addr (0x\w+) value (0x\w+) size (\d+)/;

class Qemu {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pioctl-qemu-'));
  #traceFile = path.join(this.folder, 'trace');
  #socketFile = path.join(this.folder, 'qmp');
  #control;

  constructor(program, args) {
    const common = ['-display', 'none', '-nic', 'none', '-no-reboot', '-monitor', 'none'];
    const control = ['-D', this.#traceFile, '-qmp', `unix:${this.#socketFile},server,nowait`];
    this.process = spawn(program, [...common, ...control, ...args], {
      stdio: 'pipe',
      timeout: LIFETIME_MS,
    });
    readline.createInterface(this.process.stderr).on('line', (line) => {
      if (!line.endsWith('has no peer')) process.stderr.write(`${line}\n`);
    });
    this.exited = once(this.process, 'exit');
  }

  async qmp(execute, args) {
    if (!this.#control) {
      const socket = net.connect(this.#socketFile).on('error', () => {});
      const lines = readline.createInterface({ input: socket })[Symbol.asyncIterator]();
      this.#control = { socket, lines };
      await this.qmp('qmp_capabilities');
    }
    this.#control.socket.write(`${JSON.stringify({ execute, arguments: args })}\n`);
    for (;;) {
      const reply = JSON.parse((await this.#control.lines.next()).value);
      if (reply.error) throw new Error(reply.error.desc);
      if ('return' in reply) return reply.return;
    }
  }

  /** The lines of QEMU's trace events that match `name`, while `work` runs. */
  async trace(name, work) {
    const enable = (on) => this.qmp('trace-event-set-state', { name, enable: on });
    const start = fs.statSync(this.#traceFile).size;
    await enable(true);
    try {
      await work();
    } finally {
      await enable(false);
    }
    return readline.createInterface(fs.createReadStream(this.#traceFile, { start }));
  }

  /** The accesses to `size` bytes at `base` while `work` runs, as "write32 0x4 0xff". */
  async busTrace(base, size, work) {
    const accesses = [];
    for await (const line of await this.trace('memory_region_ops_*', work)) {
      const [, kind, address, value, bytes] = ACCESS.exec(line) ?? [];
      const offset = Number(address) - base;
      if (offset >= 0 && offset < size)
        accesses.push(`${kind}${8 * bytes} 0x${offset.toString(16)} ${value}`);
    }
    return accesses;
  }

  async stop() {
    this.#control?.socket.destroy();
    this.process.kill('SIGKILL');
    await this.exited;
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}

/** The lines of a kernel log that mean trouble. */
function kernelComplaints(log) {
  const trouble = /WARNING:|BUG|Oops|INFO:|Call [Tt]race|Unable to handle|cut here|memory leaks/;
  // Linux says this of every overlay that loads an FPGA, since that adds to the region's own node.
  const ofAnyLoad = /memory leak will occur if overlay removed, .*\/(firmware-name|fpga-bridges)$/;
  return log.split('\n').filter((line) => trouble.test(line) && !ofAnyLoad.test(line));
}

module.exports = { kernelComplaints, Qemu };
