// The host's side of guest/runner.js.
const path = require('node:path');
const readline = require('node:readline');
const v8 = require('node:v8');
const { kernelComplaints, Qemu } = require('../../rigs/qemu');

const GPIO = 0x1e780000;

class Guest {
  #console = [];
  #lines;

  async boot({ qemuArgs = [], kernelArgs = '', dtb = 'board.dtb' }) {
    const file = (name) => path.join(process.env.PIOCTL_GUEST, name);
    this.qemu = new Qemu('qemu-system-arm', [
      ...['-M', 'ast2600-evb', '-m', '1G', '-serial', 'stdio', '-kernel', file('kernel')],
      ...['-dtb', file(dtb), '-initrd', file('initrd'), ...qemuArgs],
      ...['-append', `console=ttyS4 loglevel=1 panic=-1 log_buf_len=4M ${kernelArgs}`],
    ]);
    this.#lines = readline.createInterface(this.qemu.process.stdout)[Symbol.asyncIterator]();
    await this.#reply();
  }

  async #reply() {
    for (;;) {
      const { value: line, done } = await this.#lines.next();
      if (done) throw new Error(`the guest stopped:\n${this.#console.join('\n')}`);
      if (line.startsWith('@@')) return v8.deserialize(Buffer.from(line.slice(2), 'base64'));
      if (line) this.#console.push(line);
    }
  }

  /** Calls `work(context, ...args)` in the guest. It cannot see the host's variables. */
  async run(work, ...args) {
    const request = v8.serialize({ source: String(work), args });
    this.qemu.process.stdin.write(`${request.toString('base64')}\n`);
    const { value, error } = await this.#reply();
    if (error) throw new Error(`in the guest: ${error}`);
    return value;
  }

  sh(command) {
    return this.run(({ sh }, text) => sh(text), command);
  }

  cli(line) {
    return this.run(({ cli }, words) => cli(words), line);
  }

  /** Drives a pin of the GPIO block from outside, as in "A7". */
  drive(pin, value, block = 'gpio') {
    return this.qemu.qmp('qom-set', {
      path: `/machine/soc/${block}`,
      property: `gpio${pin}`,
      value,
    });
  }

  /** The accesses to the GPIO block while `work` runs in the guest. */
  traceGpio(work, ...args) {
    return this.qemu.busTrace(GPIO, 0x800, () => this.run(work, ...args));
  }
}

/** Gives a test file its own guest, and ends the file with a check of the kernel's log. */
function useGuest(setUp, options = {}) {
  const guest = new Guest();
  beforeAll(async () => {
    await guest.boot(options);
    await guest.sh(setUp);
  });
  afterAll(async () => {
    try {
      const log = await guest.sh('dmesg');
      const [first] = kernelComplaints(log);
      if (first) throw new Error(`the kernel complained:\n${log.slice(log.indexOf(first))}`);
      // Lockdep turns itself off after its first report.
      expect(await guest.sh('grep debug_locks: /proc/lockdep_stats')).toMatch(/ 1$/);
    } finally {
      await guest.qemu.stop();
    }
  });
  return guest;
}

module.exports = { useGuest };
