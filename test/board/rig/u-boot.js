// The arm64 guest, started by U-Boot from files that QEMU has put in its RAM.
const fs = require('node:fs');
const path = require('node:path');
const { Qemu } = require('../../rigs/qemu');
const { Guest } = require('./guest');

const { U_BOOT } = process.env;
const [KERNEL, TREE, FILES, INITRD] = [0x40400000, 0x46000000, 0x48000000, 0x50000000];
const ROOM = 0x200000;

const hex = (number) => `0x${number.toString(16)}`;
const rigFile = (name) => path.join(process.env.PIOCTL_GUEST, 'arm64', name);

class UBootGuest extends Guest {
  hasLockdep = true;

  #until(pattern) {
    const { stdout } = this.qemu.process;
    return new Promise((resolve, reject) => {
      let text = '';
      const onEnd = () => reject(new Error(`U-Boot stopped:\n${text}`));
      const onData = (chunk) => {
        if (!pattern.test((text += chunk))) return;
        stdout.off('data', onData).off('end', onEnd);
        resolve(text);
      };
      stdout.on('data', onData).on('end', onEnd);
    });
  }

  /** Gives what a line of U-Boot's shell prints. */
  type(line) {
    this.qemu.process.stdin.write(`${line}\n`);
    return this.#until(/\n=> $/);
  }

  /** Stops at the prompt. Each file's address is in the variable of its name. */
  async start(files, qemuArgs = []) {
    const placed = Object.entries(files).map(([name, file], i) => [name, file, FILES + i * ROOM]);
    const load = (file, at) => ['-device', `loader,file=${file},addr=${hex(at)},force-raw=on`];
    this.qemu = new Qemu('qemu-system-aarch64', [
      ...'-M virt,acpi=off -cpu cortex-a53 -smp 2 -m 4G -serial stdio'.split(' '),
      ...['-bios', U_BOOT, ...load(rigFile('kernel'), KERNEL), ...load(rigFile('initrd'), INITRD)],
      ...placed.flatMap(([, file, at]) => load(file, at)),
      ...qemuArgs,
    ]);
    // A key that is already waiting stops the countdown, however slow this machine is.
    const keys = setInterval(() => this.qemu.process.stdin.write(' '), 100);
    await this.#until(/=> /).finally(() => clearInterval(keys));
    await this.type('');
    for (const [name, , at] of [...placed, ['fdt_addr_r', '', TREE]])
      await this.type(`setenv ${name} ${hex(at)}`);
  }

  /** Starts Linux with the tree at $fdt_addr_r. */
  async bootLinux() {
    await this.type('setenv bootargs console=ttyAMA0 mem=1G loglevel=1 panic=-1 NODE=node64');
    for (const name of ['fdt_high', 'initrd_high'])
      await this.type(`setenv ${name} 0xffffffffffffffff`);
    const { stdin, stdout } = this.qemu.process;
    const initrd = `${hex(INITRD)}:${hex(fs.statSync(rigFile('initrd')).size)}`;
    stdin.write(`booti ${hex(KERNEL)} ${initrd} $fdt_addr_r; poweroff\n`);
    await this.attach(stdout, stdin);
  }
}

module.exports = { rigFile, UBootGuest };
