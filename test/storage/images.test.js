const { execFileSync, spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { writeImage } = require('pioctl/storage');
const { NativeFile } = require('../../dist/native/file');
const { cli, MAIN } = require('../support/cli');
const { describeIf } = require('../support/needs');
const { scratchFolder } = require('../support/scratch');
const { noise } = require('./disk-contract');

const MIB = 2 ** 20;
const file = scratchFolder();
const sh = (command) => execFileSync('sh', ['-c', command], { cwd: file.folder, encoding: 'utf8' });
const card = () => fs.readFileSync(file('card'));
const write = (image, flags = '') =>
  cli(`disk write ${file(image)} ${file('card')} --yes ${flags}`.trim());
const pipe = (image, ...flags) =>
  spawnSync(process.execPath, [MAIN, 'disk', 'write', '-', file('card'), '-y', ...flags], {
    input: fs.readFileSync(file(image)),
    encoding: 'utf8',
  });

const has = (program) => !spawnSync(program, ['--version'], { input: '' }).error;

const OLD = Buffer.alloc(6 * MIB, 0xee);
const IMAGE = Buffer.concat([noise(20_000), Buffer.alloc(3 * MIB, 'text '), noise(300_001, 1)]);
const WRITTEN = Buffer.concat([IMAGE, OLD.subarray(IMAGE.length)]);
const KNOWN = { xz: 'xz -0', gz: 'gzip -1', bz2: 'bzip2', zst: 'zstd -q' };
const PACKERS = Object.fromEntries(
  Object.entries(KNOWN).filter(([, command]) => has(command.split(' ')[0])),
);
for (const name of Object.keys(KNOWN))
  if (!PACKERS[name]) test.todo(`${name}, whose packer is not installed`);
const ALL = [...Object.keys(PACKERS), 'zip'];

beforeAll(() => {
  file('a.img', IMAGE);
  file('README', 'Write it to a card.');
  // No name tells what any of them is.
  for (const [name, packer] of Object.entries(PACKERS)) sh(`${packer} -c a.img >${name}`);
  sh('python3 -m zipfile -c zip README a.img');
});
beforeEach(() => file('card', OLD));

describe.each(ALL)('an image packed as %s', (name) => {
  test('is unpacked from a file, and from standard input', async () => {
    expect(await write(name)).toEqual({ status: 0, out: '', err: '' });
    expect(card().equals(WRITTEN)).toBe(true);
    file('card', OLD);
    expect([pipe(name).status, card().equals(WRITTEN)]).toEqual([0, true]);
  });

  test.each([
    ['cut', (bytes) => bytes.subarray(0, -30)],
    ['damaged', (bytes) => bytes.fill(0x55, bytes.length - 9000, bytes.length - 8990)],
  ])('fails if it is %s, and leaves no card that looks whole', async (_, spoil) => {
    file('bad', spoil(fs.readFileSync(file(name))));
    const { status, err } = await write('bad');
    expect(err).toMatch(/cut short/);
    if (status === 2) expect(card().equals(OLD)).toBe(true);
    else
      expect([status, err, card().subarray(0, MIB).some(Boolean)]).toEqual([
        1,
        expect.stringMatching(/partition table is wiped/),
        false,
      ]);
  });

  test('does not go on a card that is too small', async () => {
    file('card', OLD.subarray(0, 3 * MIB));
    const { status, err } = await write(name);
    // Only bzip2 records no size.
    expect([status, err, card().equals(OLD.subarray(0, 3 * MIB))]).toEqual([
      name === 'bz2' ? 1 : 2,
      expect.stringMatching(/not fit/),
      name !== 'bz2',
    ]);
  });
});

test.each(Object.keys(PACKERS))(
  'every part of a %s that was packed in parallel is written',
  async (name) => {
    sh(`(head -c 70000 a.img | ${PACKERS[name]}; tail -c +70001 a.img | ${PACKERS[name]}) >parts`);
    expect([(await write('parts')).status, card().equals(WRITTEN)]).toEqual([0, true]);
  },
);

test('--raw writes the bytes as they are', async () => {
  await write('gz', '--raw');
  expect(card().indexOf(fs.readFileSync(file('gz')))).toBe(0);
});

test.each([
  ['tar czf wrong a.img', /holds is a tar archive/],
  ['gzip -c xz >wrong', /packed again, with xz/],
  [
    'cp a.img b.img; python3 -m zipfile -c wrong a.img b.img',
    /must hold one image, but has a.img, b.img/,
  ],
  ['echo \'<?xml version="1.0"?><bmap version="2.0"/>\' >wrong', /is a block map/],
  ["printf '\\004\\042\\115\\030' >wrong", /lz4 -dc/],
  ['gzip </dev/null >wrong', /is empty/],
  ['xz --format=lzma -0 <a.img >wrong', /packed with lzma/],
  ['cp xz sd.img.xz; python3 -m zipfile -c wrong sd.img.xz a.img', /must hold one image/],
])('after "%s", it is refused', async (command, message) => {
  sh(command);
  expect(await write('wrong')).toMatchObject({ status: 2, err: expect.stringMatching(message) });
  expect(card().equals(OLD)).toBe(true);
});

test.each([
  ['echo 404: Not Found >x.img.xz', /a download that failed/],
  ['(echo; tail -c +2 xz) >x.img.xz', /header is damaged/],
])('after "%s", the name gives it away', async (command, message) => {
  sh(command);
  expect(await write('x.img.xz')).toMatchObject({ status: 2, err: expect.stringMatching(message) });
});

test('zeros may end a gzip, but not stand for a part of one', async () => {
  sh('(cat gz; head -c 3000000 /dev/zero) >padded; cat padded gz >holed');
  expect([(await write('padded')).status, card().equals(WRITTEN)]).toEqual([0, true]);
  expect(await write('holed')).toMatchObject({
    status: 1,
    err: expect.stringMatching(/is not gzip.*table is wiped/),
  });
});

describeIf(has('bzip2'), 'bzip2 is not installed')('a bzip2 with zeros after it', () => {
  const zeros = (length) => Buffer.alloc(length);
  const pack = (input) => execFileSync('bzip2', { input });
  const small = noise(5000);

  test('is written, from a file and from standard input', async () => {
    sh('(cat bz2; head -c 3000000 /dev/zero) >padded');
    expect([(await write('padded')).status, card().equals(WRITTEN)]).toEqual([0, true]);
    file('card', OLD);
    expect([pipe('padded').status, card().equals(WRITTEN)]).toEqual([0, true]);
  });

  test.each([
    ['cut in its data', (bytes) => [bytes.subarray(0, -500)]],
    ['cut in its last checksum', (bytes) => [bytes.subarray(0, -3)]],
    ['cut in the header of a second part', (bytes) => [bytes, bytes.subarray(0, 1)]],
    ['damaged in its data', (bytes) => [bytes.fill(0x55, 2000, 2010)]],
    ['damaged in the header of a second part', (bytes) => [bytes, zeros(1), bytes.subarray(1)]],
    ['missing a part, which is zeros', (bytes) => [bytes, zeros(2 * MIB), bytes]],
  ])('fails if it is %s', async (_, spoil) => {
    file('bad', Buffer.concat([...spoil(pack(small)), zeros(1000)]));
    expect(await write('bad')).toMatchObject({
      status: 2,
      err: expect.stringMatching(/damaged or cut short/),
    });
    expect(card().equals(OLD)).toBe(true);
  });

  test('loses only its padding, at whichever bit it ends and however it comes', async () => {
    const { withoutPadding } = require('../../dist/storage/image/bzip2-padding');
    const trim = async (bytes, step) => {
      const [pieces, kept] = [[], []];
      for (let at = 0; at < bytes.length; at += step) pieces.push(bytes.subarray(at, at + step));
      for await (const piece of withoutPadding(pieces)) kept.push(piece);
      return Buffer.concat(kept);
    };
    // An empty stream's CRC is 0, so its last four bytes look like padding.
    for (let length = 0; length < 40; length++) {
      const whole = pack(small.subarray(0, length));
      const cut = whole.subarray(0, -1);
      for (const step of [1, 7, 1000]) {
        expect(await trim(Buffer.concat([whole, zeros(length + 1)]), step)).toEqual(whole);
        expect(await trim(whole, step)).toEqual(whole);
        expect(await trim(cut, step)).toEqual(cut);
      }
    }
  });
});

test('a named pipe is read, and an abort ends the wait for one', async () => {
  sh('mkfifo fifo');
  await expect(
    writeImage(file('fifo'), file('card'), { signal: AbortSignal.timeout(50) }),
  ).rejects.toMatchObject({
    code: 'INTERRUPTED',
    message: expect.stringMatching(/has not been touched/),
  });
  spawn('cp', [file('xz'), file('fifo')]);
  expect([(await write('fifo')).status, card().equals(WRITTEN)]).toEqual([0, true]);
});

test('memory does not grow with the image', () => {
  sh('head -c 400M /dev/zero | xz -0 >zeros; truncate -s 400M big');
  const script = `require(${JSON.stringify(require.resolve('pioctl/storage'))}).writeImage('zeros', 'big', { verify: false })
    .then((length) => console.log(length, process.resourceUsage().maxRSS))`;
  const [length, kilobytes] = execFileSync(process.execPath, ['-e', script], {
    cwd: file.folder,
    encoding: 'utf8',
  }).split(' ');
  fs.rmSync(file('big'));
  expect(Number(length)).toBe(400 * MIB);
  expect(Number(kilobytes)).toBeLessThan(200 * 1024);
});

test('the table is the first to go, and the last to come', async () => {
  const seen = new Set();
  await writeImage(file('xz'), file('card'), {
    onProgress: ({ phase, done, total }) =>
      seen.add(`${phase} ${done === total} ${card().subarray(0, 4096).some(Boolean)}`),
  });
  expect([...seen]).toEqual([
    'write false false',
    'write true false',
    'verify false false',
    'verify true true',
  ]);
});

test('a flush that fails beside the writes fails the whole write', async () => {
  const { moveAsync } = NativeFile.prototype;
  let flushes = 0;
  // The first follows the wipe. Linux reports a lost write to one flush alone.
  const spy = jest.spyOn(NativeFile.prototype, 'moveAsync').mockImplementation(function (...move) {
    return move[0] === 'flush' && ++flushes === 2
      ? Promise.reject(new Error('lost'))
      : moveAsync.apply(this, move);
  });
  const big = file('big card', Buffer.alloc(20 * MIB));
  const failure = await writeImage(file('big', Buffer.alloc(20 * MIB, 1)), big).catch(
    (error) => error,
  );
  spy.mockRestore();
  expect([failure.message, fs.readFileSync(big)[0]]).toEqual([
    expect.stringMatching(/^lost; .*may not have reached it; its partition table is wiped/),
    0,
  ]);
});

test('Ctrl-C ends a write whose pipe has stalled', async () => {
  const child = spawn(process.execPath, [MAIN, 'disk', 'write', '-', file('card'), '-y']);
  child.stdin.on('error', () => {}).write(IMAGE);
  const errors = child.stderr.toArray();
  while (card()[MIB] === 0xee) await new Promise((resolve) => setTimeout(resolve, 20));
  child.kill('SIGINT');
  expect([(await once(child, 'exit'))[0], (await errors).join('')]).toEqual([
    130,
    expect.stringMatching(/interrupted.*table is wiped/),
  ]);
});

describeIf(has('bmaptool') && has('bzip2'), 'bmaptool is not installed')('with a block map', () => {
  beforeAll(() =>
    sh(`truncate -s ${5 * MIB + 100} s.wic
      for at in 0 300 301 700; do dd if=a.img of=s.wic bs=4k count=2 seek=$at conv=notrunc status=none; done
      echo end >>s.wic; bmaptool -q create s.wic -o s.wic.bmap; bzip2 -k s.wic`),
  );

  test.each(['s.wic', 's.wic.bz2'])('%s gives what bmaptool gives', async (name) => {
    // To a file, bmaptool leaves holes where it does not write.
    sh(`bmaptool -q copy ${name} theirs`);
    const theirs = fs.readFileSync(file('theirs'));
    expect(await write(name)).toMatchObject({
      status: 0,
      err: expect.stringMatching(/only the ranges in .*s.wic.bmap/),
    });
    const blocks = (bytes) =>
      Array.from({ length: 1281 }, (_, i) =>
        bytes.subarray(4096 * i, Math.min(4096 * (i + 1), theirs.length)),
      );
    const [ours, wanted] = [blocks(card()), blocks(theirs)];
    const same = ours.flatMap((block, i) => (block.equals(wanted[i]) ? i : []));
    expect(same).toEqual([0, 1, 300, 301, 302, 700, 701, 1280]);
    expect(ours.filter((block) => block.every((byte) => byte === 0xee))).toHaveLength(
      1281 - same.length,
    );
  });

  test.each(Object.keys(PACKERS))('%s loses nothing beside long holes', async (name) => {
    const places = [0, 20 * MIB - 4096, 21 * MIB + 8192, 47 * MIB];
    const wanted = Buffer.alloc(48 * MIB, 0xee);
    file('big card', wanted);
    const image = fs.openSync(file('holes'), 'w');
    fs.ftruncateSync(image, wanted.length);
    places.forEach((at, i) => {
      fs.writeSync(image, noise(8192, i + 1), 0, 8192, at);
      wanted.set(noise(8192, i + 1), at);
    });
    fs.closeSync(image);
    sh(`bmaptool -q create holes -o m; ${PACKERS[name]} -c holes >packed`);
    await writeImage(file('packed'), file('big card'), { bmap: file('m') });
    expect(fs.readFileSync(file('big card')).equals(wanted)).toBe(true);
  });

  test('a failure says so if the map has left the old table in place', async () => {
    sh(`rm -f late; truncate -s 5M late; dd if=a.img of=late bs=4k count=2 seek=600 conv=notrunc status=none
      bmaptool -q create late -o m; gzip -1 -c late | head -c -6 >packed`);
    expect((await write('packed', `--bmap ${file('m')}`)).err).toMatch(
      /8192 of 8192 mapped bytes were written.*first sector is as it was, so it may look whole/,
    );
  });

  test('--no-bmap writes all of it, and --bmap serves a pipe', async () => {
    expect([pipe('s.wic.bz2', '--bmap', file('s.wic.bmap')).status, card()[2 * MIB]]).toEqual([
      0, 0xee,
    ]);
    expect([(await write('s.wic', '--no-bmap')).status, card()[2 * MIB]]).toEqual([0, 0]);
  });

  test.each([
    ['cp s.wic x; cp s.wic.bmap m; echo >>x', 2, /is for an image of/],
    ['cp s.wic x; sed s/700-701/702-703/ s.wic.bmap >m', 2, /its own checksum/],
    ['cp s.wic x; head -c 2000 s.wic.bmap >m', 2, /not a sound block map/],
    [
      'cp s.wic x; cp s.wic.bmap m; echo | dd of=x bs=4k seek=700 conv=notrunc status=none',
      1,
      /at 2867200 .* do not match their checksum.*table is wiped/,
    ],
    ['head -c 2M s.wic | bzip2 >x; cp s.wic.bmap m', 1, /has 2097152 bytes.*table is wiped/],
  ])('after "%s", it gives %i', async (command, status, message) => {
    sh(command);
    expect(await write('x', `--bmap ${file('m')}`)).toMatchObject({
      status,
      err: expect.stringMatching(message),
    });
    expect(card().equals(OLD)).toBe(status === 2);
  });
});
