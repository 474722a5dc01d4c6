// Stands between the library and an agent, at the speed of a serial line.
// Usage: node slow-line.js AGENT BAUD LOG. LOG gets the number of bytes that went each way.
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');

const [program, baud, log] = process.argv.slice(2);
const agent = spawn(program, [], { stdio: ['pipe', 'pipe', 'inherit'] });
const counts = { out: 0, back: 0 };

function carry(from, to, way) {
  let freeAtMs = 0;
  from.on('data', (bytes) => {
    counts[way] += bytes.length;
    fs.writeFileSync(log, JSON.stringify(counts));
    for (let at = 0; at < bytes.length; at += 256) {
      const part = bytes.subarray(at, at + 256);
      freeAtMs = Math.max(freeAtMs, performance.now()) + (part.length * 10_000) / baud;
      const dueMs = freeAtMs;
      queues[way] = queues[way]
        .then(() => dueMs > performance.now() && sleep(dueMs - performance.now()))
        .then(() => to.write(part));
    }
  });
}

const queues = { out: Promise.resolve(), back: Promise.resolve() };
carry(process.stdin, agent.stdin, 'out');
carry(agent.stdout, process.stdout, 'back');
process.stdin.on('end', () => agent.stdin.end());
