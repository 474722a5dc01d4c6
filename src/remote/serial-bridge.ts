/**
 * Joins a serial port to standard input and output. Usage: serial-bridge PORT BAUD
 * It is a process of its own because the serial library works only on a main thread's event loop,
 * which a synchronous call has blocked.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../errors.js';
import { QUIT_LINE } from './protocol.js';

/** The part of @serialport/bindings-cpp that is used. */
interface Port {
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(buffer: Buffer): Promise<void>;
  drain(): Promise<void>;
}
interface Bindings {
  autoDetect(): {
    open(options: { path: string; baudRate: number; hupcl: boolean }): Promise<Port>;
  };
}

function loadBindings(): Bindings {
  try {
    return require('@serialport/bindings-cpp') as Bindings;
  } catch (cause) {
    throw new Error('serial: needs the optional package @serialport/bindings-cpp; install it', {
      cause,
    });
  }
}

const QUIT_MS = 1000;
let onOutput: (() => void) | undefined;

async function copyFrom(port: Port): Promise<never> {
  for (;;) {
    const buffer = Buffer.alloc(4096);
    const { bytesRead } = await port.read(buffer, 0, buffer.length);
    process.stdout.write(buffer.subarray(0, bytesRead));
    onOutput?.();
  }
}

async function copyTo(port: Port): Promise<void> {
  for await (const chunk of process.stdin) await port.write(chunk as Buffer);
  // However the caller ended, the console goes back to its shell.
  const prompt = new Promise<void>((resolve) => (onOutput = resolve));
  await port.write(Buffer.from(QUIT_LINE));
  await port.drain();
  // Until then, the agent would swallow what the port's next user types.
  await Promise.race([prompt, sleep(QUIT_MS)]);
}

async function bridge([path = '', baud]: readonly string[]): Promise<void> {
  // Without hupcl, closing the port would hang up on the board's login.
  const port = await loadBindings()
    .autoDetect()
    .open({ path, baudRate: Number(baud), hupcl: false });
  await Promise.race([copyFrom(port), copyTo(port)]);
}

process.stdout.on('error', () => undefined);
// These are for the caller, whose clean-up still needs the line.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
bridge(process.argv.slice(2)).then(
  () => process.exit(0),
  (error: unknown) => process.stderr.write(`${messageOf(error)}\n`, () => process.exit(1)),
);
