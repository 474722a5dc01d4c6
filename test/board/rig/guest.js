// An ARM board under QEMU, with runner.js on its console.
const path = require('node:path');
const { RunnerClient } = require('../../rigs/runner-client');
const { kernelComplaints, Qemu } = require('../../rigs/qemu');

const GPIO = 0x1e780000;

const AST2600 = {
  program: 'qemu-system-arm',
  args: '-M ast2600-evb -m 1G',
  console: 'console=ttyS4',
};
const QUIET = 'loglevel=1 printk.console_no_auto_verbose=1';

const MACHINES = {
  arm: AST2600,
  /** The same board, under Debian's PREEMPT_RT kernel. */
  rt: { ...AST2600, hasLockdep: false },
  arm64: {
    program: 'qemu-system-aarch64',
    args: '-M virt -cpu cortex-a53 -smp 2 -m 4G',
    console: 'console=ttyAMA0 mem=1G',
  },
};

class Guest extends RunnerClient {
  async boot({ machine = 'arm', qemuArgs = [], kernelArgs = '', dtb = 'board.dtb' }) {
    const file = (name) => path.join(process.env.PIOCTL_GUEST, machine, name);
    const { program, args, console, hasLockdep = true } = MACHINES[machine];
    Object.assign(this, { machine, hasLockdep });
    this.qemu = new Qemu(program, [
      ...[...args.split(' '), '-serial', 'stdio', '-kernel', file('kernel')],
      ...['-dtb', file(dtb), '-initrd', file('initrd'), ...qemuArgs],
      ...['-append', `${console} ${QUIET} panic=-1 log_buf_len=4M ${kernelArgs}`],
    ]);
    await this.attach(this.qemu.process.stdout, this.qemu.process.stdin);
  }

  async expectQuietKernel() {
    const log = await this.sh('dmesg');
    const [first] = kernelComplaints(log);
    if (first) throw new Error(`the kernel complained:\n${log.slice(log.indexOf(first))}`);
    // Lockdep turns itself off after its first report.
    if (this.hasLockdep)
      expect(await this.sh('grep debug_locks: /proc/lockdep_stats')).toMatch(/ 1$/);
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
      await guest.expectQuietKernel();
    } finally {
      await guest.qemu.stop();
    }
  });
  return guest;
}

module.exports = { Guest, useGuest };
