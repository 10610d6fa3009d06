import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { withApt } from '../../system/debian/apt.js';
import { unpackPackage } from '../../system/debian/packages.js';
import { walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { glibcSource } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import type { SysrootComponent } from '../roots/manifest.js';
import { packagedComponent } from '../roots/manifest.js';
import { condaPackages, unpackCondaLibraries } from './conda.js';

/** What decides the contents of the target's glibc. */
export function glibcPackages(target: Target): unknown {
  const source = glibcSource(target.glibc ?? '', target);
  return 'conda' in source ? condaPackages(target, source.conda) : source;
}

/** Unpacks an older glibc and a C++ library for it into `root`. Only their start-up code and static archives are shipped. */
export function unpackGlibcLibraries(root: string, target: Target, context: Context): Promise<SysrootComponent[]> {
  const source = glibcSource(target.glibc ?? '', target);
  if ('conda' in source) return unpackCondaLibraries(root, target, source.conda, context);
  const { suite, gcc } = source;
  const lists = { suite, architecture: target.architectures.deb, asReleased: true };
  return withApt(`glibc ${target.glibc} for ${target.name}`, lists, context, async (apt) => {
    const unpack = (name: string): Promise<string> => unpackPackage(apt, name, root);
    for (const name of ['libc6-dev', 'linux-libc-dev', `libgcc-${gcc}-dev`, `gcc-${gcc}-base`]) await unpack(name);
    const components = [
      await packagedComponent('glibc', 'LGPL-2.1-or-later', await unpack('libc6')),
      await packagedComponent(
        'libstdc++',
        'GPL-3.0-or-later WITH GCC-exception-3.1',
        await unpack(`libstdc++-${gcc}-dev`),
      ),
    ];
    cpSync(join(root, `usr/share/doc/gcc-${gcc}-base/copyright`), join(root, 'usr/share/doc/libstdc++/copyright'));
    // Without these, even a makefile's own -lstdc++ or -latomic takes the archive.
    for (const { path } of walk(root)) if (/\/gcc\/.*\.so$/.test(path)) rmSync(join(root, path));
    return components;
  });
}
