/** A flattened device tree. Reading one trusts none of its offsets. */
import { badInput } from '../errors.js';
import { alignUp } from '../numbers.js';
import { cellBytes, TreeNode } from './tree.js';

const MAGIC = 0xd00dfeed;
const HEADER_BYTES = 40;
const MAX_DEPTH = 64;
const MAX_NAME_BYTES = 1024;
const TOKEN = { beginNode: 1, endNode: 2, property: 3, nop: 4, end: 9 } as const;

export function isBlob(bytes: Buffer): boolean {
  return bytes.length >= 4 && bytes.readUInt32BE(0) === MAGIC;
}

export function parseBlob(bytes: Buffer, path: string): TreeNode {
  function fail(cause: string): never {
    throw badInput(`${path}: ${cause}`, { path });
  }
  const damaged = (what: string): never => fail(`the device-tree blob is damaged: ${what}`);

  if (!isBlob(bytes)) fail('not a device-tree blob');
  if (bytes.length < HEADER_BYTES) fail('the device-tree blob is truncated inside its header');
  const header = (index: number): number => bytes.readUInt32BE(4 * index);
  const [total, version, oldestReader] = [header(1), header(5), header(6)];
  if (total > bytes.length) {
    fail(`the device-tree blob is truncated: it has ${bytes.length} of its ${total} bytes`);
  }
  if (version < 16 || oldestReader > 17)
    fail(`device-tree blob version ${version} is not supported`);

  const section = (start: number, size: number): Buffer =>
    start + size > total
      ? damaged('a section lies past its end')
      : bytes.subarray(start, start + size);
  const structure = section(header(2), version >= 17 ? header(9) : Math.max(0, total - header(2)));
  const names = section(header(3), header(8));

  let at = 0;
  const take = (size: number): Buffer => {
    if (at + size > structure.length) damaged('its structure ends early');
    const taken = structure.subarray(at, at + size);
    at += alignUp(size, 4);
    return taken;
  };
  const word = (): number => take(4).readUInt32BE(0);
  const nameIn = (source: Buffer, start: number): string => {
    const length = source.subarray(start, start + MAX_NAME_BYTES).indexOf(0);
    return length < 0
      ? damaged('a name has no end')
      : source.toString('latin1', start, start + length);
  };

  let root: TreeNode | undefined;
  const open: TreeNode[] = [];
  for (let token = word(); token !== TOKEN.end; token = word()) {
    const node = open.at(-1);
    if (token === TOKEN.beginNode && (node || !root)) {
      const name = nameIn(structure, at);
      take(name.length + 1);
      if (node?.children.has(name)) damaged(`it has two nodes named ${JSON.stringify(name)}`);
      if (open.push(new TreeNode(name, node)) > MAX_DEPTH) fail(`nested over ${MAX_DEPTH} deep`);
      root = open[0];
    } else if (token === TOKEN.endNode && node) {
      open.pop();
    } else if (token === TOKEN.property && node) {
      const size = word();
      node.properties.set(nameIn(names, word()), take(size));
    } else if (token !== TOKEN.nop) {
      damaged(`token ${token} is out of place at byte ${header(2) + at - 4}`);
    }
  }
  return root && open.length === 0 ? root : damaged('its nodes are not all closed');
}

export function formatBlob(root: TreeNode): Buffer {
  const padded = (bytes: Buffer): Buffer => Buffer.concat([bytes], alignUp(bytes.length, 4));
  let names = '';
  const place = (name: string): number => {
    if (!names.includes(`${name}\0`)) names += `${name}\0`;
    return names.indexOf(`${name}\0`);
  };
  const flatten = (node: TreeNode): Buffer[] => [
    cellBytes(TOKEN.beginNode),
    padded(Buffer.from(`${node.name}\0`)),
    ...[...node.properties].flatMap(([name, value]) => [
      cellBytes(TOKEN.property, value.length, place(name)),
      padded(value),
    ]),
    ...[...node.children.values()].flatMap(flatten),
    cellBytes(TOKEN.endNode),
  ];
  const structure = Buffer.concat([...flatten(root), cellBytes(TOKEN.end)]);
  const noReservations = Buffer.alloc(16);
  const start = HEADER_BYTES + noReservations.length;
  const end = start + structure.length;
  const header = cellBytes(
    MAGIC,
    end + names.length,
    start,
    end,
    HEADER_BYTES,
    17,
    16,
    0,
    names.length,
    structure.length,
  );
  return Buffer.concat([header, noReservations, structure, Buffer.from(names)]);
}
