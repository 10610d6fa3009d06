// Any library that Debian has the source of, built with its own build system.

import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { withApt } from '../../system/debian/apt.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { fetchDebianSource } from '../../system/debian/source.js';
import { pinOf } from '../../system/debian/updates.js';
import type { Command } from '../../system/exec/command.js';
import type { Tool } from '../../system/exec/tools.js';
import { walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { Action } from '../../system/steps/step.js';
import { execute } from '../../system/tasks/execute.js';
import { valueTask } from '../../system/tasks/stored.js';
import type { Task } from '../../system/tasks/task.js';
import { systemNamed } from '../../target/systems.js';
import { compileCommandInputs } from '../identity/inputs.js';
import { upstreamVersion } from '../roots/manifest.js';
import { libraryTask, type Places, type Recipe } from './build.js';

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

interface BuildSystem {
  tools: Tool[];
  commands: (places: Places) => Command[];
}

export const autotools: Tool[] = [
  { name: 'autoreconf', packages: ['autoconf'] },
  { name: 'automake', packages: ['automake'] },
  { name: 'libtoolize', packages: ['libtool'] },
];

function buildSystemOf(name: string, source: string, host: string | undefined): BuildSystem {
  const having = (file: string): string | undefined => ['.', name].find((at) => existsSync(join(source, at, file)));
  const configured = having('configure') ?? having('configure.ac');
  const cwd = configured ?? having('CMakeLists.txt');
  const command = (file: string, ...args: string[]): Command => ({ file, args, cwd });
  if (cwd === undefined) {
    throw new InputError(`Debian's source of ${name} has neither a configure script nor a CMakeLists.txt`, {
      hint: "take it out of app.libraries, and build it in the NIF's own makefile",
    });
  }
  if (configured === undefined) {
    const options = [
      'CMAKE_INSTALL_PREFIX=/usr',
      'CMAKE_INSTALL_LIBDIR=lib',
      'BUILD_SHARED_LIBS=OFF',
      'BUILD_TESTING=OFF',
      `CMAKE_SYSTEM_NAME=${systemNamed(host ?? '').codeFormat === 'ELF' ? 'Linux' : systemNamed(host ?? '').label}`,
    ];
    return {
      tools: [{ name: 'cmake', packages: ['cmake'] }],
      commands: ({ destination, jobs }) => [
        command('cmake', '-S', '.', '-B', 'built', ...options.map((option) => `-D${option}`)),
        command('make', '-C', 'built', `-j${jobs}`, 'install', `DESTDIR=${destination}`),
      ],
    };
  }
  // Debian's patches, or the order of unpacking, leave automake's outputs stale.
  const regenerate = having('configure') === undefined || existsSync(join(source, cwd, 'Makefile.am'));
  const cross = host === undefined ? [] : [`--host=${host}`, `--build=${machine()}-build-linux-gnu`];
  // SQLite generates its sources with Tcl.
  const generators = existsSync(join(source, cwd, 'tool/mksqlite3h.tcl')) ? [{ name: 'tclsh', packages: ['tcl'] }] : [];
  return {
    tools: [...(regenerate ? autotools : []), ...generators],
    commands: ({ destination, jobs }) => [
      ...(regenerate ? [command('autoreconf', '--force', '--install')] : []),
      command(
        'sh',
        './configure',
        ...cross,
        '--prefix=/usr',
        '--libdir=/usr/lib',
        '--enable-static',
        '--disable-shared',
      ),
      command('make', `-j${jobs}`),
      command('make', 'install', `DESTDIR=${destination}`),
    ],
  };
}

function trim(root: string): Action {
  const perform = async (): Promise<void> => {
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
  };
  return { describe: 'leave the headers and the archives, with .pc files that hold wherever they are', perform };
}

/** The source package of a name, which may be that of one of its binary packages. */
function sourceNameOf(name: string): Task<string> {
  const run = async (context: Context): Promise<string> => {
    const found = await withApt(`the library ${name}`, { universe: true }, context, (apt) => apt.sourceOf(name));
    if (found) return found;
    throw new InputError(`${ownSuite()} has no package ${name}`, {
      hint: 'give app.libraries names such as libexpat1-dev, libyaml-dev or sqlite3',
    });
  };
  // An id keeps no punctuation, and a name such as libsigc++ needs its own.
  const id = `source-of-${ownSuite()}-${Buffer.from(name).toString('hex')}`;
  return valueTask({ title: `Find the source of ${name}`, kind: 'query', id, run });
}

/** `variables` are those of the target's compilers, as shell words. */
export async function buildLibrary(
  asked: string,
  variables: Record<string, string>,
  host: string | undefined,
  context: Context,
): Promise<NativeLibrary> {
  const name = await execute(sourceNameOf(asked), context);
  // A pin names the library as app.libraries does.
  const pin = pinOf(asked, context);
  const source = await fetchDebianSource(
    name,
    { universe: true },
    pin ? { ...context, pins: { [name]: pin } } : context,
  );
  const { tools, commands } = buildSystemOf(name, source.folder, host);
  const [cc, cxx] = await Promise.all(
    ['CC', 'CXX'].map((each) => compileCommandInputs(each, ['sh', '-c', `${variables[each]} "$@"`, 'sh'], variables)),
  );
  const recipe: Recipe = {
    ...{ name, machine: host ?? 'this machine', inputs: { ...cc, ...cxx }, tools },
    env: ({ tree }) => {
      const flags = (own: string | undefined): string => `${own} -g0 -fPIC -ffile-prefix-map=${tree}=.`;
      return {
        ...variables,
        CFLAGS: flags(variables.CFLAGS),
        CXXFLAGS: flags(variables.CXXFLAGS),
        MAKEFLAGS: undefined,
      };
    },
    work: (places) => [...commands(places), trim(places.destination)],
  };
  const root = await execute(libraryTask(recipe, [source]), context);
  const notice = ['debian/copyright', 'COPYING', 'LICENSE'].map((file) => join(source.folder, file)).find(existsSync);
  return {
    name,
    version: upstreamVersion(source.version),
    root,
    copyright: notice ? readFileSync(notice, 'utf8') : '',
  };
}
