// conda-forge keeps the C libraries of CentOS 7 and AlmaLinux 8, and a GCC runtime that was built against the older one.

import { cpSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../system/exec/process.js';
import { requireTools, type Tool } from '../../system/exec/tools.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import { digestOfFile } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import { withoutSecret } from '../../system/network/fetching.js';
import { download } from '../../system/network/http.js';
import type { Context } from '../../system/report/context.js';
import { StepError } from '../../system/report/errors.js';
import type { Target } from '../../target/table.js';
import type { SysrootComponent } from '../roots/manifest.js';

export interface CondaPackage {
  name: string;
  version: string;
  build: string;
  sha256: string;
}

export const condaTools: Tool[] = ['unzip', 'zstd'].map((name) => ({ name, packages: [name] }));

const gcc: string = '13.4.0';

type Row = [cpu: string, glibc: string | undefined, name: string, version: string, build: string, sha256: string];

// biome-ignore format: one row a line
const rows: Row[] = [
  ['x86_64', '2.17', 'sysroot_linux-64', '2.17', 'h0157908_18', '69ab5804bdd2e8e493d5709eebff382a72fab3e9af6adf93a237ccf8f7dbd624'],
  ['x86_64', '2.17', 'kernel-headers_linux-64', '3.10.0', 'he073ed8_18', 'a922841ad80bd7b222502e65c07ecb67e4176c4fa5b03678a005f39fcc98be4b'],
  ['x86_64', '2.28', 'sysroot_linux-64', '2.28', 'h4ee821c_9', 'c47299fe37aebb0fcf674b3be588e67e4afb86225be4b0d452c7eb75c086b851'],
  ['x86_64', '2.28', 'kernel-headers_linux-64', '4.18.0', 'he073ed8_9', '41557eeadf641de6aeae49486cef30d02a6912d8da98585d687894afd65b356a'],
  ['x86_64', undefined, 'libgcc-devel_linux-64', gcc, 'hd1d28cc_120', '46f98e05c26957fffbc9224e70fc16218e5bc3d432288b6baf7e89619d517030'],
  ['x86_64', undefined, 'libstdcxx-devel_linux-64', gcc, 'h6963c3b_120', 'c322903ff3c6330ad9a9da72b2b86503595fc072a7d90405021491168c21701c'],
  ['aarch64', '2.17', 'sysroot_linux-aarch64', '2.17', 'h68829e0_18', '1e478bfd87c296829e62f0cae37e591568c2dcfc90ee6228c285bb1c7130b915'],
  ['aarch64', '2.17', 'kernel-headers_linux-aarch64', '4.18.0', 'h05a177a_18', '99731884b26d5801c931f6ed4e1d40f0d1b2efc60ab2d1d49e9b3a6508a390df'],
  ['aarch64', '2.28', 'sysroot_linux-aarch64', '2.28', 'h585391f_9', '1bd2db6b2e451247bab103e4a0128cf6c7595dd72cb26d70f7fadd9edd1d1bc3'],
  ['aarch64', '2.28', 'kernel-headers_linux-aarch64', '4.18.0', 'h05a177a_9', '5d224bf4df9bac24e69de41897c53756108c5271a0e5d2d2f66fd4e2fbc1d84b'],
  ['aarch64', undefined, 'libgcc-devel_linux-aarch64', gcc, 'h7bedc8d_120', 'fa7e6605f2985a92d93e89e16f71ae7d75caa4965bc9f7854eaec8fd6c203b59'],
  ['aarch64', undefined, 'libstdcxx-devel_linux-aarch64', gcc, 'hfee918e_120', 'f4c6df2f428657e056984a98ae4212277d79af3127f085254d8a2722d075cb39'],
];

/** The C library first, and the C++ library last. */
export function condaPackages({ cpu }: Target, glibc: string): CondaPackage[] {
  const own = rows.filter((row) => row[0] === cpu && (row[1] ?? glibc) === glibc);
  return own.map(([, , name, version, build, sha256]) => ({ name, version, build, sha256 }));
}

function condaUrl({ name, version, build }: CondaPackage, { network }: Context): string {
  const channel = network.condaUrl ?? 'https://conda.anaconda.org/conda-forge';
  return `${channel.replace(/\/+$/, '')}/noarch/${name}-${version}-${build}.conda`;
}

async function fetchPackage(wanted: CondaPackage, file: string, context: Context): Promise<void> {
  const url = condaUrl(wanted, context);
  const fault = !(await download(url, file, context))
    ? 'is not there'
    : digestOfFile(file) !== wanted.sha256 && `does not have the SHA-256 ${wanted.sha256}`;
  if (fault) {
    throw new StepError(`${withoutSecret(url)} ${fault}`, {
      hint: 'set OTP_CROSS_CONDA_URL to a whole mirror of conda-forge, or unset it',
    });
  }
}

/** Fetches the kernel's headers, which are the smallest of the packages. */
export function reachConda(target: Target, glibc: string, context: Context): Promise<void> {
  const smallest = condaPackages(target, glibc).find(({ name }) => name.startsWith('kernel-headers')) as CondaPackage;
  return withScratchFolder((folder) => fetchPackage(smallest, join(folder, 'package.zip'), context));
}

/** A package is a zip that holds its files as a tar archive. */
async function unpack(wanted: CondaPackage, folder: string, context: Context): Promise<void> {
  const file = join(folder, 'package.zip');
  await fetchPackage(wanted, file, context);
  const inner = `pkg-${wanted.name}-${wanted.version}-${wanted.build}.tar.zst`;
  await run('unzip', ['-q', file, inner], { cwd: folder });
  await run('tar', ['--zstd', '--no-same-owner', '-xf', inner], { cwd: folder });
}

function componentOf(name: string, license: string, from: CondaPackage): SysrootComponent {
  const { version, build, sha256 } = from;
  return { name, version, license, from: 'package', package: from.name, packageVersion: `${version}-${build}`, sha256 };
}

/** What neither a link nor a program's start needs. */
const unused: RegExp = /\/sysroot\/(etc|var|s?bin|usr\/(s?bin|libexec|share|lib64\/(locale|gconv|audit)))$/;

/** Lays the packages out in `root` as clang expects a system of the target's triplet. */
export async function unpackCondaLibraries(
  root: string,
  target: Target,
  glibc: string,
  context: Context,
): Promise<SysrootComponent[]> {
  await requireTools(condaTools, context);
  const [packages, theirs] = [condaPackages(target, glibc), `${target.cpu}-conda-linux-gnu`];
  await withScratchFolder(async (work) => {
    for (const each of packages) await unpack(each, work, context);
    const copy = { recursive: true, verbatimSymlinks: true };
    cpSync(join(work, theirs, 'sysroot'), root, { ...copy, filter: (path) => !unused.test(path) });
    const [from, runtime] = [join(work, 'lib/gcc', theirs, gcc), join(root, 'usr/lib/gcc', target.triplet, gcc)];
    const headers = join(root, 'usr/include/c++', gcc);
    cpSync(join(from, 'include/c++'), headers, copy);
    renameSync(join(headers, theirs), join(headers, target.triplet));
    // With no shared library beside it, even a makefile's own -lstdc++ takes the archive.
    for (const { name } of listFolder(from)) if (/\.[ao]$/.test(name)) cpSync(join(from, name), join(runtime, name));
    // Makefiles name libatomic, which on these CPUs adds only operations on 16 bytes.
    writeAtomically(join(runtime, 'libatomic.a'), 'INPUT(-lgcc)\n');
    // The packages have no licence file, but each header begins with its terms.
    const [notice = ''] = readFileSync(join(headers, 'new'), 'utf8').split('/**');
    writeAtomically(join(root, 'usr/share/doc/libstdc++/copyright'), notice);
  });
  return [
    componentOf('glibc', 'LGPL-2.1-or-later', packages[0] as CondaPackage),
    componentOf('libstdc++', 'GPL-3.0-or-later WITH GCC-exception-3.1', packages.at(-1) as CondaPackage),
  ];
}
