/** Compiles device-tree source with dtc. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { badInput, messageOf, PioctlError } from '../errors.js';
import { MAX_FILE_BYTES } from '../text.js';
import { parseBlob } from './blob.js';
import type { TreeNode } from './tree.js';

const TIME_LIMIT_MS = 60_000;

export function isSource(text: string): boolean {
  return /^\s*(\/dts-v1\/|\/plugin\/|(\/|&[\w{][\w/@,.}-]*)\s*\{)/m.test(text);
}

function filter(program: string, args: string[], input: string, path: string): Buffer {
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
  if (result.pid === 0)
    throw new PioctlError(
      'UNSUPPORTED',
      `${path}: ${program} cannot be run: ${messageOf(result.error)}`,
    );
  const reason = result.stderr
    .toString()
    .replaceAll('<stdin>', () => path)
    .trim();
  throw badInput(
    `${path}: ${program} failed: ${reason || (result.error?.message ?? 'no reason')}`,
    { path },
  );
}

/** The file's own folder and, inside a kernel's source, the folder of its dt-bindings. */
function includeFolders(path: string): string[] {
  const own = resolve(dirname(path));
  for (let folder = own; folder !== dirname(folder); folder = dirname(folder)) {
    const prefixes = join(folder, 'scripts/dtc/include-prefixes');
    if (existsSync(prefixes)) return [own, prefixes];
  }
  return [own];
}

function preprocess(text: string, path: string): string {
  if (!/^\s*#\s*(include|define)\b/m.test(text)) return text;
  const folders = includeFolders(path).flatMap((folder) => ['-I', folder]);
  const args = ['-nostdinc', '-undef', '-D__DTS__', '-x', 'assembler-with-cpp', ...folders, '-'];
  return filter('cpp', args, text, path).toString();
}

function compile(source: string, path: string, options: readonly string[]): Buffer {
  const args = [...options, '-q', '-I', 'dts', '-O', 'dtb', '-i', resolve(dirname(path)), '-'];
  if (source.includes('/dts-v1/')) return filter('dtc', args, source, path);
  try {
    // A .dtsi has no header, and may use labels that are defined elsewhere.
    return filter('dtc', args, `/dts-v1/; /plugin/;\n# 1 "<stdin>"\n${source}`, path);
  } catch (error) {
    // Or the header is in a file that dtc itself includes.
    if (!messageOf(error).includes("Header flags don't match")) throw error;
    return filter('dtc', args, source, path);
  }
}

/** Labels are kept as symbols, unless `symbols` is false. Includes are looked for beside the file. */
export function compileSource(text: string, path: string, symbols = true): Buffer {
  return compile(preprocess(text, path), path, symbols ? ['-@'] : []);
}

/** For reading only. Part of a tree may name nodes of the rest in aliases, or delete them. */
export function readSource(text: string, path: string): TreeNode {
  let source = preprocess(text, path);
  const labels = new Set(source.match(/\b\w+:/g));
  const isPart = source.includes('/plugin/') || !source.includes('/dts-v1/');
  if (isPart && !source.includes('/include/')) {
    source = source.replace(/\/delete-node\/[ \t]*&(\w+)[ \t]*;/g, (whole, label: string) =>
      labels.has(`${label}:`) ? whole : '',
    );
  }
  return parseBlob(compile(source, path, ['-@', '-Eno-path_references']), path);
}
