/** `--require FILE`, which loads a user's module, such as one that adds a kind of target. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { badInput, messageOf } from '../errors.js';

interface Resolver {
  _resolveFilename: (request: string, ...rest: unknown[]) => string;
}

/** It takes a short command milliseconds to load. */
const nodeModules = (): typeof import('node:module') =>
  require('node:module') as typeof import('node:module');

/** Lets a module find pioctl where that is installed globally, and so not beside it. */
function withOurselves(load: () => void): void {
  const resolver = nodeModules() as unknown as Resolver;
  const usual = resolver._resolveFilename;
  resolver._resolveFilename = (request, ...rest) =>
    usual.call(
      resolver,
      request === 'pioctl' ? join(__dirname, '..', 'index.js') : request,
      ...rest,
    );
  try {
    load();
  } finally {
    resolver._resolveFilename = usual;
  }
}

/** `name` is a file, or else a package that the current folder has. */
function loadModule(name: string): void {
  const request = existsSync(name) ? resolve(name) : name;
  try {
    withOurselves(() => void nodeModules().createRequire(resolve('index.js'))(request));
  } catch (error) {
    const cure =
      (error as { code?: unknown } | undefined)?.code === 'ERR_REQUIRE_ESM'
        ? 'an ES module needs Node 20.19 or later; or write it with require()'
        : messageOf(error).replace(/\nRequire stack:.*/s, '');
    throw badInput(`--require ${name}: ${cure}`, { cause: error });
  }
}

/** Loads the modules that a command line names, wherever in it, and gives the other words. */
export function takeModules(words: readonly string[], loaded: string[]): string[] {
  const rest = [];
  for (let i = 0; i < words.length; i++) {
    const word = words[i] ?? '';
    const [isOurs, joined] = /^--require(?:=(.*))?$/is.exec(word) ?? [];
    if (!isOurs) {
      rest.push(word);
      continue;
    }
    const name = joined ?? words[++i];
    if (!name) throw badInput('--require needs a file');
    loadModule(name);
    loaded.push(name);
  }
  return rest;
}
