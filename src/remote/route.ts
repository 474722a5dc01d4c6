/** From `--via` to a program whose standard input and output lead to the agent. */
import { join } from 'node:path';
import { badInput } from '../errors.js';

export interface Route {
  readonly program: string;
  readonly args: readonly string[];
  /** Only for a command that the user wrote as one. */
  readonly shell: boolean;
  /** For a console: the line that starts the agent, and the line's speed. */
  readonly console?: { readonly command: string; readonly baud: number };
}

const DEFAULT_AGENT = 'pioctl-agent';
const FORMS = 'ssh://USER@HOST[:PORT][/AGENT], serial:PORT[,baud=N][,agent=PATH] or exec:COMMAND';

/** A board's shell sees the path as one quoted word. A console would act on a control character. */
function agentCommand(path: string): string {
  if (/\p{Cc}|^-|^$/u.test(path))
    throw badInput(`${JSON.stringify(path)} cannot be the agent's path`);
  return `'${path.replaceAll("'", "'\\''")}' serve`;
}

function sshRoute(via: string): Route {
  // Neither name can start with "-", or hold what a ProxyCommand's shell would act on.
  const match =
    /^ssh:\/\/(?:(\w[\w.+-]*)@)?(?:(\w[\w.-]*)|\[([\da-f:.]+)\])(?::(\d{1,5}))?(\/.*)?$/is.exec(
      via,
    );
  const [, user, name, address, port, path = '/'] = match ?? [];
  const host = name ?? address;
  if (host === undefined || Number(port ?? 22) > 65535)
    throw badInput(`${JSON.stringify(via)} is not ssh://USER@HOST[:PORT][/AGENT]`);
  const options = [
    ...(user === undefined ? [] : ['-l', user]),
    ...(port === undefined ? [] : ['-p', port]),
  ];
  const command = agentCommand(path === '/' ? DEFAULT_AGENT : path.replace(/^\/~\//, './'));
  return {
    program: 'ssh',
    args: ['-T', '-e', 'none', ...options, '--', host, command],
    shell: false,
  };
}

function serialRoute(text: string): Route {
  const [port = '', ...options] = text.split(',');
  let [baud, agent] = [115200, DEFAULT_AGENT];
  for (const option of options) {
    if (/^baud=[1-9]\d{1,7}$/.test(option)) baud = Number(option.slice(5));
    else if (option.startsWith('agent=')) agent = option.slice(6);
    else throw badInput(`"${option}" is not a serial option; they are baud=N and agent=PATH`);
  }
  if (port === '')
    throw badInput('"serial:" needs a port, like serial:/dev/ttyUSB0 or serial:COM3');
  const args = [join(__dirname, '../remote/serial-bridge.js'), port, String(baud)];
  return {
    program: process.execPath,
    args,
    shell: false,
    console: { command: agentCommand(agent), baud },
  };
}

export function parseRoute(via: string): Route {
  if (via.includes('\0')) throw badInput('--via cannot hold a NUL character');
  if (/^ssh:/i.test(via)) return sshRoute(via);
  if (/^serial:/i.test(via)) return serialRoute(via.slice(7));
  if (/^exec:\s*\S/i.test(via)) return { program: via.slice(5), args: [], shell: true };
  throw badInput(`"${via}" is not a link; use ${FORMS}`);
}
