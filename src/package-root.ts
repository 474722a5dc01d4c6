import { basename, join } from 'node:path';

/** This file is in dist, but its copy in the command line's bundle is in dist/cli. */
export const PACKAGE_ROOT = join(__dirname, basename(__dirname) === 'cli' ? '../..' : '..');
