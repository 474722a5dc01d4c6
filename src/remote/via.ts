/** Chooses between this machine and another. The code for another loads on first use. */
import { type Host, localHost } from '../ioctl/host.js';

export interface ViaOptions {
  /** `ssh://USER@HOST`, `serial:PORT` or `exec:COMMAND`. All that name the same one share a link. */
  readonly via?: string | undefined;
  /** How long the agent may stay silent, beyond what a request itself waits. The default is 10,000. */
  readonly linkTimeoutMs?: number | undefined;
}

export function hostFor({ via, linkTimeoutMs }: ViaOptions): Host {
  if (!via) return localHost;
  return (require('./remote-host.js') as typeof import('./remote-host.js')).RemoteHost.acquire(
    via,
    linkTimeoutMs,
  );
}

export function withHost<T>(options: ViaOptions, use: (host: Host) => T): T {
  const host = hostFor(options);
  try {
    return use(host);
  } finally {
    host.release();
  }
}
