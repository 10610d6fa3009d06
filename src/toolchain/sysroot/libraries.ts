import type { Target } from '../../target/table.js';
import { ncursesRecipe, opensslRecipe, type Recipe, zlibRecipe } from './recipes.js';

/** One part of a sysroot. */
export interface Library {
  /** For one with a recipe, also the name of Debian's source package. */
  name: string;
  /** An SPDX expression. */
  license: string;
  /** Debian's package with its headers and static libraries. */
  package: string;
  /** Only static libraries are taken, so that a release needs nothing on the board but libc. */
  archives: string[];
  /** Without one, it comes only from the package. */
  recipe?: Recipe;
  libcs: Target['libc'][];
}

const libraries: Library[] = [
  {
    name: 'openssl',
    license: 'Apache-2.0',
    package: 'libssl-dev',
    archives: ['libcrypto.a', 'libssl.a'],
    recipe: opensslRecipe,
    libcs: ['glibc', 'musl', 'msvcrt'],
  },
  {
    name: 'ncurses',
    license: 'X11',
    package: 'libncurses-dev',
    archives: ['libncurses.a', 'libtinfo.a'],
    recipe: ncursesRecipe,
    libcs: ['glibc', 'musl'],
  },
  {
    name: 'zlib',
    license: 'Zlib',
    package: 'zlib1g-dev',
    archives: ['libz.a'],
    recipe: zlibRecipe,
    libcs: ['glibc', 'musl'],
  },
  // In no sysroot of itself: only where a packaged libcrypto needs it.
  { name: 'zstd', license: 'BSD-3-Clause OR GPL-2.0-only', package: 'libzstd-dev', archives: ['libzstd.a'], libcs: [] },
];

export const libraryNames: string[] = libraries.map(({ name }) => name);

export function libraryWith(archive: string): Library | undefined {
  return libraries.find(({ archives }) => archives.includes(archive));
}

export function libraryNamed(name: string): Library {
  return libraries.find((library) => library.name === name) as Library;
}

export function librariesFor(target: Target): Library[] {
  return libraries.filter(({ libcs }) => libcs.includes(target.libc));
}
