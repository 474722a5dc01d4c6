import { PioctlError } from '../../errors.js';
import { hex } from '../../numbers.js';

/** An access to a mapping has raised SIGBUS, here or in the agent. */
export function busErrorAt(operation: string, path: string, offset: number): PioctlError {
  const causes = 'nothing answers there, its bank was unbound, or its file has shrunk';
  const message = `${operation} ${path}: bus error at ${hex(offset)}; ${causes}`;
  return new PioctlError('IO_ERROR', message, { operation, path });
}
