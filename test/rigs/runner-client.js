// The host's side of runner.js.
const readline = require('node:readline');
const v8 = require('node:v8');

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
      if (line.startsWith('@@')) return v8.deserialize(Buffer.from(line.slice(2), 'base64'));
      if (line) this.#console.push(line);
    }
  }

  /** Calls `work(context, ...args)` in the guest. It cannot see the host's variables. */
  async run(work, ...args) {
    const request = v8.serialize({ source: String(work), args });
    this.#input.write(`${request.toString('base64')}\n`);
    const { value, error } = await this.#reply();
    if (error) throw new Error(`in the guest: ${error}`);
    return value;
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
