import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { copyPaths } from '../../src/system/files/copy.js';
import { digestOf, digestOfFile } from '../../src/system/files/digest.js';
import { decodeName, nameBytes, showName } from '../../src/system/files/names.js';
import { walk } from '../../src/system/files/walk.js';
import { scratch } from '../support/cli.js';

test('any bytes come back from their name, and UTF-8 is read as text', () => {
  const piece = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.string({ unit: 'binary', maxLength: 3 }));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const bytes = Buffer.concat(pieces.map((each) => Buffer.from(each)));
      return nameBytes(decodeName(bytes)).equals(bytes);
    }),
    { seed: 1, numRuns: 500 },
  );
  assert.is(showName(decodeName(Buffer.concat([Buffer.from('é💀\n'), Buffer.of(0xe9)]))), 'é💀\\x0a\\xe9');
});

test('Latin-1 names are walked, read and copied', () => {
  const [from, to] = [scratch(), scratch()];
  const script = 'e=$(printf "\\351"); mkdir "d$e"; printf x >"d$e/f$e"; ln -s "d$e/f$e" link';
  execaSync('sh', ['-ec', script], { cwd: from });
  const paths = walk(from).map(({ path }) => path);
  assert.equal(paths.map(showName), ['d\\xe9', 'd\\xe9/f\\xe9', 'link']);
  assert.is(digestOfFile(join(from, paths[1])), digestOf('x'));
  copyPaths(from, to, paths);
  execaSync('diff', ['-r', '--no-dereference', from, to]);
});

test.run();
