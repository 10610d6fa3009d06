import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { packageRelease } from '../../../src/commands/package.js';
import { digestOfFile } from '../../../src/system/files/digest.js';
import { walk } from '../../../src/system/files/walk.js';
import { scratch } from '../../support/cli.js';

// Offline, an image goes without BusyBox. test/real has the images that take it from Debian.
export const quiet = { onMessage: () => {}, offline: true };

// It needs libm besides libc, and says where it was started from.
const program = `#include <math.h>
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) { printf("root=%s %.0f\\n", getenv("ROOTDIR"), cbrt(count * 8.0)); return 0; }`;

const programs = new Map();

export function compiled(compiler) {
  if (!programs.has(compiler)) {
    const folder = scratch({ 'main.c': program });
    execaSync(compiler, ['-g', 'main.c', '-lm', '-o', 'main'], { cwd: folder });
    programs.set(compiler, join(folder, 'main'));
  }
  return programs.get(compiler);
}

/** A BEAM file with these chunks. */
export function beamOf(chunks) {
  const sized = (name, bytes) => {
    const head = Buffer.from(`${name}0000`);
    head.writeUInt32BE(bytes.length, 4);
    return Buffer.concat([head, bytes, Buffer.alloc(-bytes.length & 3)]);
  };
  return sized(
    'FOR1',
    Buffer.concat([Buffer.from('BEAM'), ...chunks.map(([name, data]) => sized(name, Buffer.from(data)))]),
  );
}

function application(name, needs) {
  return {
    [`lib/${name}-1.0/ebin/${name}.app`]: `{application, ${name}, [{vsn, "1.0"}, {applications, [${needs}]}]}.\n`,
    [`lib/${name}-1.0/ebin/${name}.beam`]: beamOf([
      ['Code', name],
      ['Dbgi', 'debugging'],
    ]),
    [`lib/${name}-1.0/src/${name}.erl`]: `-module(${name}).\n`,
    [`lib/${name}-1.0/include/${name}.hrl`]: '\n',
  };
}

/** A folder in the shape of an OTP release, whose emulator is a real program that prints its root. */
export function miniRelease({ compiler = 'gcc', version = '25.1', files = {} } = {}) {
  const bin = `erts-${version}/bin`;
  const root = scratch({
    Install: `#!/bin/sh
mkdir -p bin
sed "s;%FINAL_ROOTDIR%;$3;" ${bin}/erl.src >bin/erl
chmod 755 bin/erl
echo "$2" >bin/start.boot
ln -sf ../${bin}/epmd bin/epmd
`,
    [`${bin}/erl.src`]: `#!/bin/sh\nexport ROOTDIR="%FINAL_ROOTDIR%"\nexec "$ROOTDIR/${bin}/erlexec" "$@"\n`,
    'releases/25/start.boot': '',
    'releases/25/OTP_VERSION': `${version}\n`,
    ...application('kernel', ''),
    ...application('stdlib', 'kernel'),
    ...application('sasl', 'kernel, stdlib'),
    ...application('crypto', 'kernel'),
    ...application('ssl', 'crypto'),
    ...files,
  });
  for (const name of ['beam.smp', 'erlexec', 'epmd']) copyFileSync(compiled(compiler), join(root, bin, name));
  return root;
}

/** Packages a release as one format, and gives the package's path. */
export async function pack(release, format, options = {}) {
  const { outputs } = await packageRelease(release, { ...quiet, formats: [format], out: scratch(), ...options });
  return outputs[0].file;
}

export function unpack(archive, ...flags) {
  const folder = scratch();
  execaSync('tar', ['-xpf', archive, '-C', folder, ...flags]);
  return folder;
}

export function filesIn(folder) {
  return walk(folder).flatMap(({ path, kind }) => (kind === 'folder' ? [] : path));
}

/** Every name in a folder, with the digest of each file. */
export function snapshot(folder) {
  return walk(folder).map(({ path, kind }) => `${path} ${kind === 'file' ? digestOfFile(join(folder, path)) : kind}`);
}

export function reportIn(folder, ending) {
  return JSON.parse(
    readFileSync(
      join(
        folder,
        readdirSync(folder).find((name) => name.endsWith(ending)),
      ),
      'utf8',
    ),
  );
}

/** A folder that has BusyBox's commands and no others. */
export function busyboxFolder(folder = scratch()) {
  mkdirSync(folder, { recursive: true });
  copyFileSync('/bin/busybox', join(folder, 'busybox'));
  const names = execaSync('/bin/busybox', ['--list']).stdout.split('\n');
  for (const name of names) if (name !== 'busybox') symlinkSync('busybox', join(folder, name));
  return folder;
}

/** A root file system with BusyBox and the libraries that it and the given programs load, for chroot. */
export function scratchSystem(...others) {
  const root = scratch({
    'etc/passwd': 'root:x:0:0::/:/bin/sh\n',
    'etc/group': 'root:x:0:\n',
    'dev/null': '',
    'usr/bin/.keep': '',
  });
  busyboxFolder(join(root, 'bin'));
  for (const library of new Set(
    execaSync('ldd', ['/bin/busybox', ...others], { reject: false }).stdout.match(/(?<=\s)\/\S+(?= \()/g),
  )) {
    mkdirSync(dirname(join(root, library)), { recursive: true });
    copyFileSync(library, join(root, library));
  }
  return root;
}

export function inSystem(root, ...command) {
  return execaSync('/usr/sbin/chroot', [root, ...command], {
    env: { PATH: '/usr/bin:/bin', HOME: '/' },
    reject: false,
    all: true,
  });
}

/** The real package managers, each confined to a scratch root that lacks their databases' other packages. */
export const managers = {
  deb: (root) => {
    const dpkg = (...args) =>
      execaSync('dpkg', [`--root=${root}`, `--log=${root}/dpkg.log`, '--force-depends', ...args], {
        env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin' },
      });
    return {
      install: (file) => dpkg('--force-confold', '--install', file),
      remove: (name) => dpkg('--purge', name),
      verify: (name) => dpkg('--verify', name).stdout,
    };
  },
  rpm: (root) => {
    const rpm = (...args) => execaSync('rpm', ['--root', root, '--dbpath', '/var/lib/rpm', '--nodeps', ...args]);
    return {
      install: (file) => rpm('--upgrade', file),
      remove: (name) => rpm('--erase', name),
      verify: (name) => rpm('--verify', name).stdout,
    };
  },
};
