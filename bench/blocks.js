// 64 KiB of 32-bit words, on a mapped file.
const { openBank } = require('pioctl');
const { loop, output, race, report, work, zeroedFile } = require('./measure');

const [WORDS, CALLS] = [16384, 2000];
const file = zeroedFile('bank', 4 * WORDS);
const it = { bank: openBank(`file:${file}`), words: new Uint32Array(WORDS).fill(7) };

const inPython = (statement) => () => {
  const script = `import mmap, numpy, periphery, sys, timeit
it = periphery.MMIO(0, ${4 * WORDS}, path=sys.argv[1])
file = open(sys.argv[1], 'r+b')
mapped = numpy.frombuffer(mmap.mmap(file.fileno(), 0), numpy.uint32)
words = mapped.copy()
print(min(timeit.repeat(lambda: ${statement}, number=1, repeat=3)) * 1e9)`;
  return Number(output('/usr/bin/python3', ['-c', script, file]));
};

const WAYS = [
  [
    'read-block',
    `readBlock(0, ${WORDS})`,
    `[it.read32(4 * i) for i in range(${WORDS})]`,
    'mapped.copy()',
  ],
  [
    'write-block',
    'writeBlock(0, it.words)',
    `[it.write32(4 * i, 7) for i in range(${WORDS})]`,
    'numpy.copyto(mapped, words)',
  ],
  ['read-fifo', `readFifo(0, ${WORDS})`, `[it.read32(0) for i in range(${WORDS})]`],
  ['write-fifo', 'writeFifo(0, it.words)', `[it.write32(0, 7) for i in range(${WORDS})]`],
];

/** Starting a peer forks this process, after which each of its pages faults once more. */
const settled = (run) => () => (run(), run());

for (const [kind, call, periphery, numpy] of WAYS) {
  const [name] = call.split('(');
  const into = `${name} into an array`;
  const times = race(5, {
    'C loop of volatile accesses': () => Number(output(work('peer'), [kind, file, CALLS])),
    ...(name.startsWith('read') && {
      [`${name}, with its page faults`]: loop(CALLS, it, `(it.bank.${call}, 0)`),
      [into]: loop(CALLS, it, `(it.bank.${name}(0, it.words), 0)`),
    }),
    [name]: settled(loop(CALLS, it, `(it.bank.${call}, 0)`)),
    'python-periphery': inPython(periphery),
    ...(numpy && { 'NumPy (not one access a word)': inPython(numpy) }),
  });
  report(`Mapped ${name} of 64 KiB`, 'ns', times, { [name]: 4, [into]: 4 });
}
