// Nios II Linux under QEMU. Its console is a pseudo-terminal, which stands for a serial cable.
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { autoDetect } = require('@serialport/bindings-cpp');
const { Qemu } = require('../../rigs/qemu');

const file = (name) => path.join(process.env.PIOCTL_GUEST, name);

class NiosGuest {
  async boot() {
    this.qemu = new Qemu('qemu-system-nios2', [
      ...['-M', '10m50-ghrd', '-kernel', file('kernel'), '-initrd', file('initrd')],
      ...['-serial', 'pty', '-append', 'console=ttyS0 panic=-1'],
    ]);
    [this.port] = /\/dev\/pts\/\d+/.exec(await once(this.qemu.process.stdout, 'data'));
    // QEMU looks for a new reader only once a second, so one stays open for the whole run.
    this.holder = fs.openSync(this.port, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
    await this.#exchange('', { timeoutMs: 120_000 });
  }

  /** Types a line as a person would, and gives what came before the next prompt. */
  async type(line) {
    // An agent that is on its way out would take the first letters, so wait for the shell.
    await this.#exchange('');
    // Each Enter so far brings a prompt of its own. This answer follows them all.
    await this.#exchange('cat ready', { awaited: 'ready: No such file' });
    return this.#exchange(line);
  }

  async #exchange(line, { timeoutMs = 20_000, awaited = line } = {}) {
    const port = await autoDetect().open({ path: this.port, baudRate: 115200, hupcl: false });
    const nudge = line ? undefined : setInterval(() => port.write(Buffer.from('\r')), 1500);
    const deadline = setTimeout(() => port.close(), timeoutMs);
    let text = '';
    try {
      await port.write(Buffer.from(`${line}\r`));
      while (!(text.endsWith('nios$ ') && text.includes(awaited))) {
        const { buffer, bytesRead } = await port.read(Buffer.alloc(4096), 0, 4096);
        text += buffer.toString('latin1', 0, bytesRead).replaceAll('\r', '');
      }
    } catch (cause) {
      throw new Error(`no prompt came after "${line}":\n${text}`, { cause });
    } finally {
      clearInterval(nudge);
      clearTimeout(deadline);
      if (port.isOpen) await port.close();
    }
    return text.slice(text.indexOf(line) + line.length, -'nios$ '.length).trim();
  }

  async stop() {
    await this.qemu.stop();
    if (this.holder) fs.closeSync(this.holder);
  }
}

module.exports = { file, NiosGuest };
