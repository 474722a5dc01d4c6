// Lets the declarations compile without @types/node: a Buffer is Node's if that is known, or else a Uint8Array.
const fs = require('node:fs');
const path = require('node:path');

const ALIAS =
  'type Buffer = typeof globalThis extends { Buffer: { alloc(size: number): infer B } } ? B : Uint8Array;\n';

for (const name of fs.readdirSync('dist', { recursive: true })) {
  const file = path.join('dist', name);
  const text = name.endsWith('.d.ts') ? fs.readFileSync(file, 'utf8') : '';
  if (/\bBuffer\b/.test(text) && !text.endsWith(ALIAS))
    fs.writeFileSync(file, text.replace(/\bBuffer<\w+>/g, 'Buffer') + ALIAS);
}
