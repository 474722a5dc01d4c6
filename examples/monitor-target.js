// A target for a boot monitor on a serial port, which answers each line with one line:
// "r32 1000" with the value, and "w32 1000 cafe" with "ok". Set the port up first:
//   stty -F /dev/ttyUSB0 115200 raw -echo min 0 time 20
//   pioctl read --require monitor-target.js -t monitor:/dev/ttyUSB0 -m board.yaml uart.ctrl
const fs = require('node:fs');
const { registerTarget, SimpleBackend } = require('pioctl');

class Monitor extends SimpleBackend {
  info = { size: 2 ** 32, widths: [8, 16, 32] };

  constructor(path) {
    super();
    this.port = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
  }

  ask(line, answer) {
    fs.writeSync(this.port, `${line}\n`);
    let reply = '';
    for (const byte = Buffer.alloc(1); !reply.endsWith('\n'); reply += byte) {
      if (fs.readSync(this.port, byte) === 0) throw new Error(`no answer to "${line}"`);
    }
    if (!answer.test(reply.trim())) throw new Error(`"${line}" gave "${reply.trim()}"`);
    return reply;
  }

  read = (at, width) => parseInt(this.ask(`r${width} ${at.toString(16)}`, /^[\da-f]+$/i), 16);
  write = (at, width, data) =>
    this.ask(`w${width} ${at.toString(16)} ${data.toString(16)}`, /^ok$/);
  close = () => fs.closeSync(this.port);
}

registerTarget('monitor', { layout: 'space', open: (path) => new Monitor(path) });
