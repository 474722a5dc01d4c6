// The host's side of runner.js.
const readline = require('node:readline');
const v8 = require('node:v8');

const toLine = (work, args) =>
  `${v8.serialize({ source: String(work), args }).toString('base64')}\n`;
const fromLine = (line) => v8.deserialize(Buffer.from(line.slice(2), 'base64'));

function valueOf({ value, error }) {
  if (error) throw new Error(`in the guest: ${error}`);
  return value;
}

class RunnerClient {
  #console = [];
  #lines;
  #input;

  /** Resolves once the runner has said that it is ready. */
  async attach(output, input) {
    this.#lines = readline.createInterface(output)[Symbol.asyncIterator]();
    this.#input = input;
    await this.#reply();
  }

  async #reply() {
    for (;;) {
      const { value: line, done } = await this.#lines.next();
      if (done) throw new Error(`the guest stopped:\n${this.#console.join('\n')}`);
      if (line.startsWith('@@')) return fromLine(line);
      if (line) this.#console.push(line);
    }
  }

  /** Calls `work(context, ...args)` in the guest. It cannot see the host's variables. */
  async run(work, ...args) {
    this.#input.write(toLine(work, args));
    return valueOf(await this.#reply());
  }

  /** As `run`, in a new process of a user without privilege. Debian's Node refuses `seteuid`. */
  async runAsUser(work, ...args) {
    const output = await this.run(
      ({ load }, options) =>
        load('node:child_process').execFileSync(process.execPath, [process.argv[1]], options),
      { uid: 1000, gid: 1000, input: toLine(work, args), encoding: 'utf8' },
    );
    return valueOf(fromLine(output.match(/^@@.*/gm).at(-1)));
  }

  /** One case of the bank contract. */
  runContract(...args) {
    return this.run(
      ({ load, pioctl }, name, target, base) =>
        load('bank/contract').runCase(name, (options) =>
          pioctl.openBank(target, { ...base, ...options }),
        ),
      ...args,
    );
  }

  sh(command) {
    return this.run(({ sh }, text) => sh(text), command);
  }

  cli(line) {
    return this.run(({ cli }, words) => cli(words), line);
  }
}

module.exports = { RunnerClient };
