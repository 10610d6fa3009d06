import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { carriedRoot, rootsFor } from '../../src/release/runtime/roots.js';
import { scratch } from '../support/cli.js';

const shared = (cwd, ...args) => execaSync('powerpc-linux-gnu-gcc', ['-shared', '-fPIC', ...args], { cwd });

/** A runtime's folder whose library has these versions, each with a function of its name. */
function runtimeWith(...versions) {
  const folder = scratch({
    'libc/lib/a.c': versions.map((name) => `void f${name}(void) {}`).join('\n'),
    'libc/lib/map': versions.map((name) => `${name} { global: f${name}; };`).join('\n'),
  });
  shared(join(folder, 'libc/lib'), 'a.c', '-Wl,--version-script=map,-soname,liba.so', '-o', 'liba.so');
  return folder;
}

test("a NIF that needs newer libraries than a published runtime's gets the toolchain's first", () => {
  const [older, newer] = [runtimeWith('V1'), runtimeWith('V1', 'V2')];
  const staged = scratch({ 'nif.c': 'void fV2(void); void nif(void) { fV2(); }' });
  shared(staged, 'nif.c', `-L${newer}/libc/lib`, '-la', '-o', 'nif.so');
  const rootsOf = (published) => rootsFor({ published, roots: [carriedRoot(published)] }, staged);
  assert.equal(rootsOf(newer), [carriedRoot(newer)]);
  assert.equal([rootsOf(older)[0], rootsOf(older).at(-1)], ['/usr/powerpc-linux-gnu', carriedRoot(older)]);
});

test.run();
