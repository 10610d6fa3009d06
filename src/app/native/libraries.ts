import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { machine } from 'node:os';
import { basename, join } from 'node:path';
import { explainFailure } from '../../diagnose/explain.js';
import type { Variables } from '../../release/runtime/variables.js';
import { compilerVariables } from '../../release/runtime/variables.js';
import { readEntry, writeEntry } from '../../system/cache/entries.js';
import { useFolderEntry } from '../../system/cache/folder-entry.js';
import { keyedBy } from '../../system/cache/keyed-folder.js';
import { cachePath } from '../../system/cache/location.js';
import { withApt } from '../../system/debian/apt.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { fetchDebianSource } from '../../system/debian/source.js';
import { pinOf } from '../../system/debian/updates.js';
import type { Command } from '../../system/exec/command.js';
import { shellQuote } from '../../system/exec/command.js';
import { run } from '../../system/exec/process.js';
import type { Tool } from '../../system/exec/tools.js';
import { requireTools } from '../../system/exec/tools.js';
import { digestOf } from '../../system/files/digest.js';
import { walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { runSteps } from '../../system/steps/run.js';
import { systemNamed } from '../../target/systems.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { digestOfCompileCommand } from '../../toolchain/identity/digests.js';
import { upstreamVersion } from '../../toolchain/roots/manifest.js';
import { firstPresent } from '../source/files.js';

/** A C library that was built for the target from Debian's source, as static archives. */
export interface NativeLibrary {
  /** Debian's source package. */
  name: string;
  version: string;
  /** Holds `usr/include` and `usr/lib`. */
  root: string;
  /** Debian's account of its licences. */
  copyright: string;
}

const libraryFlags: string = '-g0 -fPIC';

const autotools: Tool[] = [
  { name: 'autoreconf', packages: ['autoconf'] },
  { name: 'automake', packages: ['automake'] },
  { name: 'libtoolize', packages: ['libtool'] },
];

/** The variables, with the compilers and pkg-config looking in these libraries' roots first. */
export function withLibraries(variables: Variables, roots: string[]): Variables {
  if (roots.length === 0) return variables;
  const flags = roots
    .flatMap((root) => [`-isystem${root}/usr/include`, `-L${root}/usr/lib`])
    .map(shellQuote)
    .join(' ');
  // Their .pc files name places of their own, which a sysroot must not be put before.
  const { PKG_CONFIG_SYSROOT_DIR: _sysroot, PKG_CONFIG_LIBDIR, ...rest } = variables;
  const folders = [
    ...roots.map((root) => `${root}/usr/lib/pkgconfig`),
    ...(PKG_CONFIG_LIBDIR ? [PKG_CONFIG_LIBDIR] : []),
  ];
  return {
    ...rest,
    CC: `${variables.CC} ${flags}`,
    CXX: `${variables.CXX} ${flags}`,
    PKG_CONFIG_LIBDIR: folders.join(':'),
  };
}

/** The commands that build a source tree with its own build system, and the tools that those need. */
function recipeFor(
  name: string,
  tree: string,
  root: string,
  host: string | undefined,
  jobs: number,
): [Command[], Tool[]] {
  const places = [tree, join(tree, name)];
  const having = (file: string): string | undefined => places.find((place) => existsSync(join(place, file)));
  const cwd = having('configure') ?? having('configure.ac') ?? having('CMakeLists.txt');
  const command = (file: string, ...args: string[]): Command => ({ file, args, cwd });
  if (cwd === undefined) {
    throw new InputError(`Debian's source of ${name} has neither a configure script nor a CMakeLists.txt`, {
      hint: "take it out of app.libraries, and build it in the NIF's own makefile",
    });
  }
  if (having('configure') === undefined && having('configure.ac') === undefined) {
    const options = [
      'CMAKE_INSTALL_PREFIX=/usr',
      'CMAKE_INSTALL_LIBDIR=lib',
      'BUILD_SHARED_LIBS=OFF',
      'BUILD_TESTING=OFF',
      `CMAKE_SYSTEM_NAME=${systemNamed(host ?? '').codeFormat === 'ELF' ? 'Linux' : systemNamed(host ?? '').label}`,
    ];
    const commands = [
      command('cmake', '-S', '.', '-B', 'built', ...options.map((option) => `-D${option}`)),
      command('make', '-C', 'built', `-j${jobs}`, 'install', `DESTDIR=${root}`),
    ];
    return [commands, [{ name: 'cmake', packages: ['cmake'] }]];
  }
  // Debian's patches, or the order of unpacking, leave automake's outputs stale.
  const regenerate = having('configure') === undefined || existsSync(join(cwd, 'Makefile.am'));
  const cross = host === undefined ? [] : [`--host=${host}`, `--build=${machine()}-build-linux-gnu`];
  const commands = [
    ...(regenerate ? [command('autoreconf', '--force', '--install')] : []),
    command('sh', './configure', ...cross, '--prefix=/usr', '--libdir=/usr/lib', '--enable-static', '--disable-shared'),
    command('make', `-j${jobs}`),
    command('make', 'install', `DESTDIR=${root}`),
  ];
  // SQLite generates its sources with Tcl.
  const generators = existsSync(join(cwd, 'tool/mksqlite3h.tcl')) ? [{ name: 'tclsh', packages: ['tcl'] }] : [];
  return [commands, [...(regenerate ? autotools : []), ...generators]];
}

/** Leaves the headers and the archives, with .pc files that hold wherever the root is. */
function trim(root: string): void {
  for (const { path, kind } of walk(root)) {
    const file = join(root, path);
    if (kind === 'folder') continue;
    if (!/^usr\/(include\/|lib\/.*\.(a|pc)$)/.test(path)) rmSync(file);
    else if (kind === 'file' && path.endsWith('.pc')) {
      writeFileSync(
        file,
        readFileSync(file, 'utf8').replace(/(?<==)\/usr\b/g, () => '${pcfiledir}/../..'),
      );
    }
  }
}

/** The source package of a name, which may be that of one of its binary packages. */
async function sourceNameOf(name: string, context: Context): Promise<string> {
  const key = digestOf(`source of ${ownSuite()} ${name}`);
  const known = readEntry<{ name: string }>(context.cache, 'digests', key)?.name;
  if (known) return known;
  const found = await withApt(`the library ${name}`, { universe: true }, context, (apt) => apt.sourceOf(name));
  if (found === undefined) {
    throw new InputError(`${ownSuite()} has no package ${name}`, {
      hint: 'give app.libraries names such as libexpat1-dev, libyaml-dev or sqlite3',
    });
  }
  writeEntry(context.cache, 'digests', key, { name: found });
  return found;
}

async function buildLibrary(
  asked: string,
  variables: Variables,
  host: string | undefined,
  context: Context,
): Promise<NativeLibrary> {
  const name = await sourceNameOf(asked, context);
  // A pin names the library as app.libraries does.
  const pin = pinOf(asked, context);
  const source = await fetchDebianSource(
    name,
    { universe: true },
    pin ? { ...context, pins: { [name]: pin } } : context,
  );
  const [recipe] = recipeFor(name, source.folder, 'ROOT', host, 1);
  // The variables are shell words.
  const compilers = await Promise.all(
    [variables.CC, variables.CXX].map((words) =>
      digestOfCompileCommand(['sh', '-c', `${words} "$@"`, 'sh'], variables, context),
    ),
  );
  const key = digestOf(
    JSON.stringify([source.sha256, variables, compilers, recipe.map(({ file, args }) => [file, args]), libraryFlags]),
  );
  const path = cachePath(context.cache, 'sysroots', `library-${name}-${key.slice(0, 12)}`);
  const fill = async (root: string): Promise<void> => {
    const work = cachePath(context.cache, 'trees', basename(path));
    rmSync(work, { recursive: true, force: true });
    mkdirSync(work, { recursive: true });
    await run('cp', ['-pR', source.folder, join(work, 'source')]);
    const [commands, tools] = recipeFor(name, join(work, 'source'), root, host, context.jobs);
    await requireTools([{ name: 'make', packages: ['make'] }, ...tools], context);
    const flags = (own: string | undefined): string => `${own} ${libraryFlags} -ffile-prefix-map=${work}=.`;
    const env = {
      ...variables,
      CFLAGS: flags(variables.CFLAGS),
      CXXFLAGS: flags(variables.CXXFLAGS),
      MAKEFLAGS: undefined,
    };
    const step = {
      id: name,
      title: `Building ${name} for ${host ?? 'this machine'}`,
      work: commands.map((command) => ({ ...command, env })),
    };
    await runSteps([step], work, context, explainFailure);
    trim(root);
    // After a failure it stays, for its log.
    rmSync(work, { recursive: true });
  };
  const read = (): string | undefined => (existsSync(join(path, 'usr')) ? path : undefined);
  const access = keyedBy(key, context.cache, { read, fill });
  const root = await useFolderEntry({ path, what: name, read: () => access.read(path), fill: access.fill }, context);
  const copyright = firstPresent(source.folder, ['debian/copyright', 'COPYING', 'LICENSE']);
  return {
    name,
    version: upstreamVersion(source.version),
    root,
    copyright: copyright ? readFileSync(copyright, 'utf8') : '',
  };
}

/** Builds each library once for a conf's compiler, into the cache. Each sees those before it. */
export async function buildLibraries(names: string[], conf: Conf, context: Context): Promise<NativeLibrary[]> {
  const libraries: NativeLibrary[] = [];
  for (const name of names) {
    const variables = withLibraries(
      compilerVariables(conf),
      libraries.map(({ root }) => root),
    );
    libraries.push(await buildLibrary(name, variables, conf.host, context));
  }
  return libraries;
}
