import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { describeOutput } from '../../src/package/reports/outputs.js';
import { publish } from '../../src/package/reports/publish.js';
import { miniRelease, snapshot } from '../platforms/linux/release.js';
import { projectRoot, scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

const outputsOf = (text) => {
  const folder = scratch({ a: text, z: text });
  return ['a', 'z'].map((name) => describeOutput('tar', join(folder, name)));
};

test('a key that cannot sign, or a folder in the way of the last file, leaves the earlier outputs', async () => {
  const out = scratch();
  await publish(out, outputsOf('first'), undefined, quietContext());
  const fails = async (signing, message) => {
    const before = snapshot(out);
    assert.match(
      (await publish(out, outputsOf('second'), signing, quietContext()).catch((error) => error)).message,
      message,
    );
    assert.equal(snapshot(out), before);
  };
  await fails({ key: join(scratch({ key: 'none' }), 'key') }, 'holds no secret key');
  rmSync(join(out, 'z'));
  mkdirSync(join(out, 'z'));
  await fails(undefined, 'z is a folder');
  assert.is(readFileSync(join(out, 'a'), 'utf8'), 'first');
});

const mayMount =
  execaSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', scratch()], { reject: false }).exitCode === 0;

(mayMount ? test : test.skip)('a disk that fills up after the first package keeps the earlier run whole', () => {
  const release = miniRelease();
  writeFileSync(
    join(release, 'noise'),
    execaSync('head', ['-c', '200000', '/dev/urandom'], { encoding: 'buffer' }).stdout,
  );
  // Two packages fit, and one more.
  const script = `mount -t tmpfs -o size=760k none "$1" && cd "$1" && ship() { "$2" package "$3" --format tar,run --out . --summary "$1"; }
    SOURCE_DATE_EPOCH=1 ship first "$2" "$3" >/dev/null || exit
    before=$(ls -A; cat ./* | cksum)
    ship second "$2" "$3"; echo "status $?"
    [ "$before" = "$(ls -A; cat ./* | cksum)" ] && sha256sum --quiet --check SHA256SUMS && echo whole`;
  const args = ['-rm', 'sh', '-c', script, 'sh', scratch(), join(projectRoot, 'build'), release];
  const { stdout, stderr } = execaSync('unshare', args, { reject: false });
  assert.match(stdout, /^status [12]\nwhole$/, stderr);
  assert.match(stderr, /^error: .*(space|full)/m);
});

test.run();
