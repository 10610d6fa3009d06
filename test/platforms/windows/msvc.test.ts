import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { formatSettings } from '../../../src/system/exec/shell-settings.js';
import { cli, projectRoot, scratch } from '../../support/cli.js';

const tree = scratch({
  'Makefile.in': '',
  OTP_VERSION: '25.2.3\n',
  'erts/vsn.mk': '',
  'lib/.keep': '',
  configure: '#!/bin/sh\n',
  'make/autoconf/config.guess': '#!/bin/sh\necho x86_64-pc-linux-gnu\n',
  'make/autoconf/config.sub': '#!/bin/sh\necho "$1"\n',
  'make/autoconf/win64.config.cache.static': '',
  ...Object.fromEntries(
    ['wsl', 'msys', 'cygwin'].map((layer) => [`erts/etc/win32/${layer}_tools/vc/cc.sh`, '#!/bin/sh\n']),
  ),
});
const tools = (layer) => `${tree}/erts/etc/win32/${layer}_tools/vc:${tree}/erts/etc/win32/${layer}_tools`;

/** Runs the command with stand-ins for the programs of a Unix layer on PATH. */
function under(programs, args, env = {}) {
  const PATH = `${scratch(programs)}:${process.env.PATH}`;
  return cli(args, { cwd: tree, env: { PATH, SHELL: '/bin/bash', ...env } }).then((result) => ({ ...result, PATH }));
}

test('under WSL, env_win32 x64 prints what otp_build does', async () => {
  const { stdout, PATH } = await under({ wslpath: '#!/bin/sh\n', 'cl.exe': '#!/bin/sh\n' }, ['env_win32', 'x64']);
  const cache = `${tree}/make/autoconf/win64.config.cache`;
  const expected = [
    ...[`ERL_TOP=${tree}`, 'OVERRIDE_TARGET=win32', 'CONFIG_SUBTYPE=win64', 'WSLcross=true', 'CC=cc.sh', 'CXX=cc.sh'],
    ...['AR=ar.sh', 'RANLIB=true', `OVERRIDE_CONFIG_CACHE_STATIC=${cache}.static`, `OVERRIDE_CONFIG_CACHE=${cache}`],
    ...[`WIN32_WRAPPER_PATH=${tools('wsl')}`, `PATH=${tools('wsl')}:${PATH}`],
  ];
  assert.equal(
    stdout.split('\n'),
    expected.map((line) => line.replace(/^(\w+)=(.*)/, '$1="$2";export $1;')),
  );
});

test("under WSL without cl.exe, Visual Studio's variables come from OTP's batch file", async () => {
  const printing = (...lines) => ({
    wslpath: '#!/bin/sh\n',
    'cmd.exe': `#!/bin/sh\ncat <<'END'\n${lines.join('\r\n')}\r\nEND\n`,
  });
  const studio = printing(
    'INCLUDE="/mnt/c/V S/include";',
    'PATH="/mnt/c/V S/bin":"/mnt/c/rc":$PATH;',
    'WSLENV=$WSLENV:LIB/l;',
  );
  const { stdout, PATH } = await under(studio, ['env_win64', '--json']);
  const { variables } = JSON.parse(stdout);
  assert.is(variables.INCLUDE, '/mnt/c/V S/include');
  assert.is(variables.WSLENV, ':LIB/l:WSLPATH/l:CLASSPATH/l');
  assert.is(variables.PATH, `${tools('wsl')}:/mnt/c/V S/bin:/mnt/c/rc:${PATH}`);

  const failed = await under(printing('Could not find vcvarsall.bat'), ['env_win64']);
  assert.equal([failed.exitCode, failed.stdout], [2, '']);
  assert.match(failed.stderr, 'Could not find vcvarsall.bat');
});

test('under MSYS, the default is 32 bits, and PATH gets short names', async () => {
  const cygpath = '#!/bin/sh\nif [ "$1" = -d ]; then echo "C:$2~1"; else echo "${1#C:}"; fi\n';
  const { stdout, PATH } = await under({ cygpath }, ['env_win32', '--json'], { MSYSTEM: 'MSYS' });
  const { variables } = JSON.parse(stdout);
  assert.is(variables.CONFIG_SUBTYPE, undefined);
  assert.is(variables.OVERRIDE_CONFIG_CACHE, `${tree}/make/autoconf/win32.config.cache`);
  assert.ok(variables.PATH.startsWith(`${tools('msys')}:${PATH.split(':')[0]}~1:`));
});

test('configure honours that environment', async () => {
  const script = 'eval "$("$0" env_win64 --under wsl)" && "$0" configure --dry-run --without-wx';
  const { stdout } = await execa('sh', ['-c', script, join(projectRoot, 'build')], {
    cwd: tree,
    env: { SHELL: '/bin/sh' },
  });
  const cache = `${tree}/make/autoconf/win64.config.cache`;
  const systems = ['build', 'host', 'target'].map((role) => `--${role}=local-x86_64-pc-windows`).join(' ');
  assert.match(stdout, `cp -f ${cache}.static ${cache}`);
  assert.match(stdout, `/configure ${systems} --cache-file=${cache} `);
  for (const word of [' CC=cc.sh', ' AR=ar.sh', ' --without-wx']) assert.match(stdout, word);
  assert.not.ok(existsSync(cache));
});

test('any value survives eval', async () => {
  const values = fc.sample(fc.string({ unit: fc.constantFrom(...'a "\'$`\\!;é*') }), { seed: 6, numRuns: 200 });
  const lines = formatSettings(Object.fromEntries(values.map((value, index) => [`V${index}`, value])), {});
  const print = `printf '%s\\n' ${values.map((_value, index) => `"$V${index}"`).join(' ')} end`;
  const { stdout } = await execa('sh', ['-c', `eval "$0"; ${print}`, lines.join('\n')]);
  assert.equal(stdout.split('\n'), [...values, 'end']);
  assert.equal(formatSettings({ A: 'a b', B: '$!' }, { SHELL: '/bin/tcsh' }), ['setenv A "a b";', "setenv B '$\\!';"]);
});

test.run();
