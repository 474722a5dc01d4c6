// Stands between the library and an agent. Usage: node relay.js AGENT LOG OPTIONS_AS_JSON
// It logs one line for each request, and can damage both directions or fall silent.
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const { seeded } = require('../support/seeded');

const [program, log, json] = process.argv.slice(2);
const { seed, silentAfter = Infinity, exitAfter = Infinity } = JSON.parse(json);
const { below } = seeded(seed ?? 1);
const agent = spawn(program, [], { stdio: ['pipe', 'pipe', 'inherit'] });
const earlier = [];
/** A request that is sent again is the same line. */
const requests = new Set();

function damage(line) {
  const at = below(line.length);
  const [head, tail] = [line.slice(0, at), line.slice(at)];
  earlier.push(line);
  const faults = {
    lose: '',
    drop: head + tail.slice(1),
    corrupt: head + String.fromCharCode(tail.charCodeAt(0) ^ (1 << below(8))) + tail.slice(1),
    inject: `${head}[  12.345678] usb 1-1: 50% of port #2\r\n${tail}`,
    repeat: line + line,
    replay: earlier[below(earlier.length)] + line,
  };
  const fault = seed ? Object.keys(faults)[below(30)] : undefined;
  if (fault) fs.appendFileSync(`${log}.faults`, `${fault}\n`);
  return faults[fault] ?? line;
}

function forward(from, onLine) {
  let rest = '';
  from.setEncoding('latin1').on('data', (text) => {
    const lines = (rest + text).split('\n');
    rest = lines.pop();
    for (const line of lines) onLine(`${line}\n`);
  });
}

forward(process.stdin, (line) => {
  fs.appendFileSync(log, line);
  requests.add(line);
  agent.stdin.write(damage(line), 'latin1');
});
forward(agent.stdout, (line) => {
  if (requests.size > exitAfter) process.exit();
  if (requests.size <= silentAfter) process.stdout.write(damage(line), 'latin1');
});
process.stdin.on('end', () => agent.stdin.end());
