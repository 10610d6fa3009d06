import { createCipheriv } from 'node:crypto';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writeArchive } from '../../src/package/format/archive.js';
import { nameBytes, onDisk } from '../../src/system/files/names.js';
import { walk } from '../../src/system/files/walk.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

const bytesOf = (file, ...args) => execaSync(file, args, { encoding: 'buffer', stripFinalNewline: false }).stdout;

/** Its start does not compress. */
function program(size, seed) {
  const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(Buffer.alloc(size >> 4));
  return Buffer.concat([noise, Buffer.alloc(size - noise.length, 'text')]);
}

function folderWithPrograms() {
  const folder = scratch({ a: 'first', z: 'last' });
  writeFileSync(join(folder, 'beam.smp'), program(5_000_001, 1), { mode: 0o755 });
  writeFileSync(join(folder, 'private'), program(2 ** 20, 2), { mode: 0o700 });
  return folder;
}

const cacheOfItsOwn = (options) => {
  const context = quietContext(options);
  return { ...context, cache: { ...context.cache, root: scratch() } };
};

test("any names and links give GNU tar's own bytes", async () => {
  const name = fc.oneof(
    fc
      .array(fc.constantFrom('a', ' ', '\\', '\n', 'é', '\udce9', '-'), { minLength: 1, maxLength: 8 })
      .map((each) => each.join('')),
    fc.integer({ min: 94, max: 103 }).map((length) => 'n'.repeat(length)),
  );
  const property = fc.asyncProperty(name, name, name, fc.nat(1100), async (parent, child, link, size) => {
    const [folder, file] = [scratch(), join(scratch(), 'a.tar')];
    mkdirSync(onDisk(folder, parent));
    writeFileSync(onDisk(folder, parent, child), Buffer.alloc(size, 'x'));
    symlinkSync(nameBytes(link), join(folder, '~link'));
    await writeArchive(file, { folder, members: ['.'], epoch: 2 ** 32 - 1, group: 'app:65532' });
    const flags = ['--format=gnu', '-b1', '--owner=root:0', '--group=app:65532', `--mtime=@${2 ** 32 - 1}`];
    const order = join(dirname(file), 'order');
    writeFileSync(order, nameBytes(['.', ...walk(folder).map(({ path }) => `./${path}`)].join('\0')));
    const expected = bytesOf('tar', '-cC', folder, ...flags, '--no-recursion', '--null', '-T', order);
    assert.ok(readFileSync(file).equals(expected));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

for (const compression of ['gzip', 'xz']) {
  test(`${compression} parts make one stream, the same from the cache and on any number of cores`, async () => {
    const [folder, out, context] = [folderWithPrograms(), scratch(), cacheOfItsOwn({ jobs: 3 })];
    const write = async (name, more, own) => {
      await writeArchive(join(out, name), { folder, members: ['.'], epoch: 7, compression, ...more }, own);
      return readFileSync(join(out, name));
    };
    const plain = await write('plain', { compression: undefined });
    await write('earlier', { epoch: 5 }, context);
    const parts = () => walk(context.cache.root).filter(({ path }) => path.includes(`probes/part-${compression}-`));
    const stored = parts();
    assert.is(stored.length, compression === 'gzip' ? 3 : 1, 'the private program is not among them');
    const packed = await write('warm', {}, context);
    assert.equal(parts(), stored);
    assert.ok(packed.equals(await write('cold', {}, cacheOfItsOwn({ jobs: 1, cache: false }))));
    for (const { path } of stored) writeFileSync(join(context.cache.root, path), 'A'.repeat(4), { flag: 'r+' });
    assert.ok(packed.equals(await write('damaged', {}, context)));

    const file = join(out, 'warm');
    // These two stop at the end of the first stream.
    const first =
      compression === 'gzip' ? inflateRawSync(packed.subarray(10)) : bytesOf('xz', '-dc', '--single-stream', file);
    assert.ok(plain.equals(first));
    assert.ok(plain.equals(bytesOf(compression, '-dc', file)));
    assert.ok(plain.equals(bytesOf('busybox', compression === 'gzip' ? 'zcat' : 'xzcat', file)));
    assert.match(
      execaSync('busybox', ['tar', compression === 'gzip' ? '-tzf' : '-tJf', file]).stdout,
      /beam.smp\n.*private\n.*z$/,
    );

    const changed = program(5_000_001, 3);
    writeFileSync(join(folder, 'beam.smp'), changed);
    await write('changed', {}, context);
    assert.ok(changed.equals(bytesOf('tar', '-xOf', join(out, 'changed'), './beam.smp')));
  });
}

test.run();
