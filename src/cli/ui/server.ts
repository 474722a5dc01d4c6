/** HTTP for one page, on loopback, to callers that have the token. */
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { messageOf, PioctlError } from '../../errors.js';
import { PACKAGE_ROOT } from '../../package-root.js';
import { EXIT, statusBeforeAccess } from '../failure.js';

export type Request = Readonly<Record<string, unknown>>;
export type Handlers = ReadonlyMap<string, (request: Request) => unknown>;

export interface Server {
  readonly url: string;
  close(): void;
}

const MOST_BYTES = 64 * 1024;
/** Any port will do, since a tunnel's may differ from ours. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** The page holds its script and its style, and may run no other. */
function loadPage(): { html: string; policy: string } {
  const [script = '', style = ''] = ['js', 'css'].map((type) =>
    readFileSync(join(PACKAGE_ROOT, 'dist/page', `main.${type}`), 'utf8'),
  );
  const only = (text: string): string => `'sha256-${digest(text).toString('base64')}'`;
  return {
    html:
      '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>pioctl</title>' +
      '<meta name="viewport" content="width=device-width,initial-scale=1"><link rel="icon" href="data:,">' +
      `<style>${style}</style></head><body><script>${script}</script></body></html>`,
    policy:
      `default-src 'none'; script-src ${only(script)}; style-src ${only(style)}; connect-src 'self'; ` +
      "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  };
}

function checkCaller({ headers }: IncomingMessage, given: string | null, token: string): void {
  const { host = '', origin } = headers;
  if (!LOOPBACK.test(host))
    throw new Refusal(403, 'this page is served only as 127.0.0.1 or localhost');
  if (origin !== undefined && origin !== `http://${host}`)
    throw new Refusal(403, 'requests from other pages are refused');
  if (!timingSafeEqual(digest(given ?? ''), digest(token)))
    throw new Refusal(
      401,
      'the token is missing or wrong; open the whole URL that "pioctl ui" printed',
    );
}

async function readBody(message: IncomingMessage): Promise<Request> {
  const tooLong = new Refusal(413, `a request may have ${MOST_BYTES} bytes at most`);
  if (Number(message.headers['content-length']) > MOST_BYTES) throw tooLong;
  let bytes = Buffer.alloc(0);
  for await (const chunk of message.iterator({ destroyOnReturn: false })) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.length > MOST_BYTES) throw tooLong;
  }
  try {
    return Object(JSON.parse(bytes.toString())) as Request;
  } catch {
    throw new Refusal(400, 'a request must be JSON');
  }
}

function statusOf(error: unknown): number {
  if (error instanceof Refusal) return error.status;
  return statusBeforeAccess(error) === EXIT.badInput ? 400 : 502;
}

/** Port 0 is any that is free. */
export async function serve(port: number, handlers: Handlers): Promise<Server> {
  const token = randomBytes(16).toString('hex');
  const page = loadPage();

  async function answer(message: IncomingMessage): Promise<[type: string, body: string]> {
    const { pathname, searchParams } = new URL(message.url ?? '/', 'http://localhost');
    checkCaller(
      message,
      message.headers.authorization?.replace(/^Bearer /, '') ?? searchParams.get('token'),
      token,
    );
    if (message.method === 'GET' && pathname === '/') return ['text/html', page.html];
    const handler =
      message.method === 'POST' && pathname.startsWith('/api/')
        ? handlers.get(pathname.slice(5))
        : undefined;
    if (!handler) throw new Refusal(404, 'there is nothing here');
    return ['application/json', JSON.stringify((await handler(await readBody(message))) ?? {})];
  }

  function send(response: ServerResponse, status: number, type: string, body: string): void {
    response.writeHead(status, {
      'Content-Type': `${type}; charset=utf-8`,
      'Content-Security-Policy': page.policy,
      'Cache-Control': 'no-store',
      'Referrer-Policy': 'no-referrer',
      'X-Content-Type-Options': 'nosniff',
      ...(status !== 200 && { Connection: 'close' }),
    });
    response.end(body);
  }

  // A browser sends a request again if a kept connection closes under it, and a write must not run twice.
  const server = createServer({ keepAliveTimeout: 0 }, (message, response) => {
    answer(message).then(
      ([type, body]) => send(response, 200, type, body),
      (error: unknown) => send(response, statusOf(error), 'text/plain', messageOf(error)),
    );
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = isTaken ? 'another program has it' : messageOf(error);
    throw new PioctlError(
      isTaken ? 'BUSY' : 'PERMISSION_DENIED',
      `cannot listen on port ${port}: ${cause}; choose another with --port`,
    );
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`,
    close() {
      // In early releases of Node 20, this does not return the server.
      server.close();
      server.closeAllConnections();
    },
  };
}
