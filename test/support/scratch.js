const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** A folder that lasts for one test file. Gives a function that writes a file there. */
function scratchFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pioctl-'));
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  const write = (name, content) => {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (content === undefined) return file;
    // ext4 sends a file to the disk at once if it was emptied first, which is seven times slower.
    fs.writeFileSync(file, content, { flag: fs.constants.O_WRONLY | fs.constants.O_CREAT });
    fs.truncateSync(file, Buffer.byteLength(content));
    return file;
  };
  return Object.assign(write, { folder });
}

module.exports = { scratchFolder };
