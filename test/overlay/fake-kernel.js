// A Host that plays a kernel with the vendors' loader or dtbocfg, from their documented behaviour.
const { PioctlError } = require('pioctl');
const { parseBlob } = require('../../dist/devicetree/blob');
const { readTreeFolder, RUNNING_TREE } = require('../../dist/devicetree/folder');
const { place } = require('../../dist/overlay/graft');
const { OVERLAYS } = require('../../dist/overlay/loader');

const ONE = Buffer.from([0, 0, 0, 1]);

class FakeKernel {
  system = 'linux';
  /** Each path's content; a folder's is the time that it was made. */
  files = new Map();
  #added = new Map();
  #log = [];
  #clock = 0;

  /** Faults: `refuses`, `saysApplied` even so, `ignores` the blob, `keeps` it after a removal. */
  constructor(loader, faults = {}) {
    Object.assign(this, { loader, faults });
    for (const node of ['', '/soc']) {
      for (const name of ['#address-cells', '#size-cells'])
        this.put(`${RUNNING_TREE}${node}/${name}`, ONE);
    }
    this.put(`${RUNNING_TREE}/soc/ranges`, '');
    if (loader) this.files.set(OVERLAYS, 0);
  }

  put(path, content) {
    this.files.set(path, Buffer.from(content));
  }

  #below(path) {
    return [...this.files.keys()].filter((key) => key.startsWith(`${path.replace(/\/$/, '')}/`));
  }

  list(path) {
    const length = path.replace(/\/$/, '').length + 1;
    return [...new Set(this.#below(path).map((key) => key.slice(length).split('/')[0]))];
  }

  read(path) {
    return this.files.get(path);
  }

  readEach(folder, names) {
    return names.map((name) => this.read(`${folder}/${name}`));
  }

  readFolder(path) {
    return this.list(path).map((name) => [
      name,
      this.files.get(`${path.replace(/\/$/, '')}/${name}`),
    ]);
  }

  changedAt(path) {
    return this.files.get(path) ?? (this.#below(path).length ? 0 : undefined);
  }

  followLog() {
    this.#log = [];
    return () => this.#log;
  }

  makeFolder(path) {
    this.files.set(path, ++this.#clock);
    this.put(`${path}/dtbo`, '');
    this.put(`${path}/status`, this.loader === 'vendor' ? 'unapplied\n' : '0\n');
    if (this.loader === 'vendor') this.put(`${path}/path`, '\n');
  }

  #apply(folder) {
    if (this.faults.refuses) return !this.#log.push('OF: overlay: it will not do');
    const root = parseBlob(this.read(`${folder}/dtbo`), 'dtbo');
    const before = new Set(this.files.keys());
    for (const { node, path } of this.faults.ignores
      ? []
      : place(root, readTreeFolder(RUNNING_TREE, this))) {
      for (const [name, value] of node.properties)
        this.put(`${RUNNING_TREE}${path}/${name}`, value);
      if (node.has('label')) this.put(`/dev/pioctl/${node.string('label')}`, '');
    }
    this.#added.set(
      folder,
      [...this.files.keys()].filter((key) => !before.has(key)),
    );
    return true;
  }

  #takeOff(folder) {
    for (const key of this.faults.keeps ? [] : (this.#added.get(folder) ?? []))
      this.files.delete(key);
  }

  write(path, bytes) {
    const [, folder, name] = /(.*)\/(.*)/.exec(path);
    if (this.loader === 'vendor' && name === 'status')
      throw new PioctlError('PERMISSION_DENIED', 'read-only');
    this.put(path, bytes);
    if (this.loader === 'vendor') {
      const isApplied = this.#apply(folder);
      if (!isApplied) this.put(path, '');
      if (isApplied || this.faults.saysApplied) this.put(`${folder}/status`, 'applied\n');
    } else if (name === 'status') {
      if (String(bytes) === '0') this.#takeOff(folder);
      else this.put(path, this.#apply(folder) ? '1\n' : '0\n');
    }
  }

  removeFolder(path) {
    this.#takeOff(path);
    for (const key of [path, ...this.#below(path)]) this.files.delete(key);
  }
}

module.exports = { FakeKernel };
