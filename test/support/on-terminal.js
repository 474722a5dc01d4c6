const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');

let python;
/** `python3` may be a version manager's script, which is slow to start. */
const findPython = () =>
  (python ??= execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], {
    encoding: 'utf8',
  }).trim());

/** Starts a command as a person would: the leader of a session, on a terminal. */
function onTerminal(words, env = process.env) {
  const child = spawn(findPython(), [path.join(__dirname, 'on-terminal.py'), ...words], { env });
  const closed = once(child, 'close');
  let [text, seen, hasEnded] = ['', 0, false];
  child.stdout.on('data', (more) => (text += more));
  child.stderr.on('data', (more) => (text += more));
  closed.then(() => (hasEnded = true));
  return {
    order: (line) => child.stdin.write(`${line}\n`),
    text: () => text,
    /** Waits for it among what has come since the last call. */
    async shows(pattern) {
      while (!pattern.test(text.slice(seen))) {
        if (hasEnded) throw new Error(`it ended without ${pattern}:\n${text}`);
        await new Promise((resolve) => setTimeout(resolve, 10));
      }
      seen = text.length;
    },
    status: () => closed.then(() => Number(/ended with (\S+)\n$/.exec(text)[1])),
  };
}

module.exports = { onTerminal };
