/** Compiles device-tree source with dtc. */
import { spawnSync } from 'node:child_process';
import { dirname, resolve } from 'node:path';
import { badInput, PioctlError } from '../errors.js';
import { MAX_FILE_BYTES } from '../text.js';

const TIME_LIMIT_MS = 60_000;

export function isSource(text: string): boolean {
  return /^\s*(\/dts-v1\/|\/plugin\/|(\/|&[\w{][\w/@,.}-]*)\s*\{)/m.test(text);
}

function filter(program: string, args: string[], input: string | Buffer, path: string): Buffer {
  const result = spawnSync(program, args, {
    input,
    maxBuffer: MAX_FILE_BYTES,
    timeout: TIME_LIMIT_MS,
  });
  if (result.error && 'code' in result.error && result.error.code === 'ENOENT') {
    const name = program === 'dtc' ? 'device-tree-compiler' : program;
    throw new PioctlError(
      'UNSUPPORTED',
      `${path}: compiling it needs ${program}; install ${name}`,
      {
        operation: program,
        path,
      },
    );
  }
  if (result.status === 0) return result.stdout;
  const reason = result.stderr
    .toString()
    .replaceAll('<stdin>', () => path)
    .trim();
  throw badInput(
    `${path}: ${program} failed: ${reason || (result.error?.message ?? 'no reason')}`,
    { path },
  );
}

/** Labels are kept as symbols, unless `symbols` is false. Includes are looked for beside the file. */
export function compileSource(text: string, path: string, symbols = true): Buffer {
  const folder = resolve(dirname(path));
  // A .dtsi has no header, and may use labels that are defined elsewhere.
  let source: string | Buffer = text.includes('/dts-v1/')
    ? text
    : `/dts-v1/; /plugin/;\n# 1 "<stdin>"\n${text}`;
  if (/^\s*#\s*(include|define)\b/m.test(text)) {
    const args = [
      '-nostdinc',
      '-undef',
      '-D__DTS__',
      '-x',
      'assembler-with-cpp',
      '-I',
      folder,
      '-',
    ];
    source = filter('cpp', args, source, path);
  }
  return filter(
    'dtc',
    [...(symbols ? ['-@'] : []), '-q', '-I', 'dts', '-O', 'dtb', '-i', folder, '-'],
    source,
    path,
  );
}
