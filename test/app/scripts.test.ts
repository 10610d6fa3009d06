import { existsSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writeScripts } from '../../src/app/project/scripts.js';
import { scratch } from '../support/cli.js';

const gcc = `${machine()}-linux-gnu-gcc`;
const installed = execaSync(gcc, ['-print-file-name=libz.so']).stdout;

/** Runs a shell line with the scripts for this machine's own CPU. */
function link(line, erl_xcomp_sysroot = '/some/sysroot') {
  const cwd = scratch({
    'nif.c': 'int zlibVersion(); double cos(double); double f(double x) { return zlibVersion() + cos(x); }',
  });
  const conf = {
    host: `${machine()}-cross-linux-gnu`,
    variables: { CC: gcc, erl_xcomp_sysroot },
    lines: {},
    exports: {},
    args: [],
  };
  const { bin, CC } = writeScripts(conf, { CC: gcc, CXX: gcc }, { own: '/own', target: '/target' }, false, cwd);
  const env = { CC, PATH: `${bin}:${process.env.PATH}` };
  const { exitCode, stderr } = execaSync('sh', ['-c', `${line} -fPIC -shared -o nif.so`], { cwd, env, reject: false });
  return [exitCode, existsSync(join(cwd, 'nif.so')), stderr.replace(/: \/.*/, '')];
}

test('a library that only the build machine has is not linked, however it is named', () => {
  for (const line of ['$CC nif.c -lz', '$CC nif.c -Wl,-l:libz.so', `$CC nif.c ${installed}`, 'gcc nif.c -lz'])
    assert.equal(link(line), [1, false, 'error: cannot find -lz'], line);
});

test("the C library's parts link, as do the project's own libraries, and all do for a conf whose sysroot is /", () => {
  assert.equal(link('$CC -v 2>/dev/null && $CC nif.c -lm -lpthread -ldl -lrt'), [0, true, '']);
  assert.equal(link(`cp ${installed} . && $CC nif.c -L. -lz`), [0, true, '']);
  assert.equal(link('$CC nif.c -lz', '/'), [0, true, '']);
});

test.run();
