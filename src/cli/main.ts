#!/usr/bin/env node
/** Starts the bundled program, with the code that V8 compiled for an earlier read or write. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { Cache } from '../cache.js';

const filename = join(__dirname, 'program.js');
const cache = Cache.open(process.env);
const cachedData = cache?.get('code', []);
const script = new Script(readFileSync(filename, 'latin1'), {
  filename,
  ...(cachedData && { cachedData }),
});

if (script.cachedDataRejected !== false && ['read', 'write'].includes(process.argv[2] ?? '')) {
  process.once('exit', () => cache?.put('code', [], () => script.createCachedData()));
}
// The bundle is one function.
(script.runInThisContext() as (...scope: unknown[]) => void)({}, require, __dirname, filename);
