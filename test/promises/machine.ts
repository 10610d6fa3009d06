// The stand-ins that let every command run to its end without a network.
import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { nativeRelease } from '../release/fixtures.js';
import { scratch } from '../support/cli.js';
import { edit, miniTree } from '../support/mini-otp.js';

/** The miniature tree with one test suite. Its release is a copy of Debian's Erlang, so that `ship` can verify it. */
function sourceTarball() {
  const tree = miniTree();
  const tests = scratch({
    'test_server/variables': '',
    'test_server/ts.erl': '-module(ts).\n-export([install/1]).\ninstall(_) -> ok.\n',
    'kernel_test/one_SUITE.erl': '-module(one_SUITE).\n',
  });
  const additions = { 'lib/kernel/test/Makefile': '', 'lib/kernel/test/one_SUITE.erl': '' };
  cpSync(scratch({ ...additions, 'erts/etc/win32/wsl_tools/vc/cc.sh': '' }), tree, { recursive: true });
  execaSync('erlc', ['ts.erl'], { cwd: join(tests, 'test_server') });
  const copy = (from, to) => `\tmkdir -p $(${to}) && cp -R ${from}/. $(${to})\n`;
  edit(
    join(tree, 'Makefile.in'),
    '\nrelease:\n',
    `\nrelease:\n${copy(nativeRelease(['compiler', 'sasl']), 'RELEASE_ROOT')}\nunused:\n`,
  );
  appendFileSync(join(tree, 'Makefile.in'), `\nrelease_tests:\n${copy(tests, 'TESTSUITE_ROOT')}`);
  const tarball = join(scratch(), 'erlang_25.9.9.orig.tar.gz');
  execaSync('tar', ['-czf', tarball, '-C', join(tree, '..'), 'otp']);
  return tarball;
}

function librariesPackage() {
  const archives = ['crypto', 'ssl', 'ncurses', 'tinfo', 'z'].map((name) => [`usr/lib/lib${name}.a`, '!<arch>\n']);
  const control = 'Package: libraries\nVersion: 3.1-2\nArchitecture: all\nDescription: stand-in\n';
  const deb = join(scratch(), 'libraries.deb');
  execaSync('dpkg-deb', [
    '-Znone',
    '--build',
    scratch({ 'DEBIAN/control': control, ...Object.fromEntries(archives) }),
    deb,
  ]);
  return deb;
}

export const tarball = sourceTarball();

const apt = scratch({
  'apt-cache': '#!/bin/sh\nfor name; do :; done\nprintf "Package: %s\\nVersion: 3.1-2\\n" "$name"\n',
  'apt-get': `#!/bin/sh
case " $* " in
  *' indextargets '*) printf 'file:/\\tsid\\t/dev/null:1\\n' ;;
  *' download '*) cp ${librariesPackage()} . ;;
  *' source '*) cp ${tarball} . ;;
esac
`,
});

/** apt has that tree as `erlang` and those libraries under every name, and no official release can be downloaded. */
export const offline = {
  NODE_EXTRA_CA_CERTS: undefined,
  PATH: `${apt}:${process.env.PATH}`,
  OTP_CROSS_RELEASES_URL: `file:${scratch()}`,
};

/** A tree and an environment in which a build "with MSVC" does nothing but make a debug emulator. */
export function msvcStandIn() {
  const cwd = scratch({
    'Makefile.in': '',
    OTP_VERSION: '25.2.3\n',
    'erts/vsn.mk': '',
    'erts/emulator/Makefile': 'debug:\n\tmkdir -p ../../bin/win32 && echo debug >../../bin/win32/beam.debug.smp.dll\n',
    'lib/.keep': '',
    configure: '#!/bin/sh\necho all: >Makefile\n',
    'make/autoconf/config.guess': '#!/bin/sh\necho x86_64-pc-linux-gnu\n',
    'make/autoconf/config.sub': '#!/bin/sh\necho "$1"\n',
  });
  return { cwd, env: { OVERRIDE_TARGET: 'win32', PATH: `${scratch({ 'cc.sh': '#!/bin/sh\n' })}:${offline.PATH}` } };
}
