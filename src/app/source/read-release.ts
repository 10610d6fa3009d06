import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { atomOf, listOf, tupleOf } from '../../readers/terms/read.js';
import { readApplicationFile } from '../../release/layout/applications.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { findLicense, firstPresent, readUsersTerms, readUsersText } from './files.js';
import { isOtpApplication } from './otp-applications.js';
import type { OwnApplication, Source } from './types.js';

/** The `.rel` file of the version that the release would start. */
export function findRelFile(folder: string): string | undefined {
  const releases = join(folder, 'releases');
  const data = firstPresent(releases, ['start_erl.data']);
  const current = data ? readUsersText(data).trim().split(/\s+/).slice(1) : [];
  const all = listFolder(releases).map(({ name }) => name);
  const versions = [...current, ...all.sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))];
  return versions.flatMap((version) =>
    listFolder(join(releases, version))
      .filter(({ name }) => /^(?!start_clean\.|no_dot_erlang\.).*\.rel$/.test(name))
      .map(({ name }) => join(releases, version, name)),
  )[0];
}

/** The project around a release that is still in `_build/PROFILE/rel/NAME`. */
function projectOf(folder: string): { root: string; profile: string } | undefined {
  const [, root, profile] = /^(.*)\/_build\/([^/]+)\/rel\/[^/]+$/.exec(folder) ?? [];
  return root && profile ? { root, profile } : undefined;
}

function isSourceOf(folder: string, name: string): boolean {
  const mix = firstPresent(folder, ['mix.exs']);
  if (mix && new RegExp(`\\bapp:?\\s+:${name}\\b`).test(readUsersText(mix, 'shell'))) return true;
  return firstPresent(folder, [`src/${name}.app.src`, `ebin/${name}.app`]) !== undefined;
}

/** A release seldom holds C sources, and never the build files beside them; its project has both. */
function findNativeFolder(release: string, name: string, inRelease: string): string | undefined {
  const project = projectOf(release);
  const parents = ['apps', 'lib', '_checkouts', 'deps', `_build/${project?.profile}/lib`, '_build/default/lib'];
  const inProject = project ? [project.root, ...parents.map((parent) => join(project.root, parent, name))] : [];
  return [...inProject, inRelease].find((folder) => existsSync(join(folder, 'c_src')) && isSourceOf(folder, name));
}

function readOwn(release: string, name: string, version: string): OwnApplication {
  const folder = join(release, 'lib', `${name}-${version}`);
  const resource = join(folder, 'ebin', `${name}.app`);
  if (!/^\w+$/.test(name) || !existsSync(resource)) {
    throw new InputError(`the release lists ${name} ${version}, but has no ${resource}`, { hint: 'make it again' });
  }
  const { dependencies } = readApplicationFile(resource);
  const nativeFolder = findNativeFolder(release, name, folder);
  return { name, version, dependencies, resource, folder, compile: false, nativeFolder };
}

/** A release that rebar3 or mix made on the build machine. */
export function readUsersRelease(folder: string, relFile: string): Source {
  const [tag, id, erts, list] = tupleOf(readUsersTerms(relFile)[0]);
  const [name, version] = tupleOf(id);
  if (atomOf(tag) !== 'release' || typeof name !== 'string' || typeof version !== 'string') {
    throw new InputError('not a release resource file', { file: relFile, hint: 'make the release again' });
  }
  const entries = listOf(list)
    .map(tupleOf)
    .map(([application, itsVersion, ...rest]) => ({
      name: atomOf(application) ?? '',
      version: String(itsVersion),
      rest,
    }));
  const own = entries
    .filter((entry) => !isOtpApplication(entry.name))
    .map((entry) => readOwn(folder, entry.name, entry.version));
  const top = own.find((application) => application.name === name);
  const versionFolder = dirname(relFile);
  return {
    kind: existsSync(join(versionFolder, 'elixir')) ? 'mix' : 'rebar3',
    folder,
    name,
    version,
    description: top && readApplicationFile(top.resource).description,
    licenseFile: findLicense(projectOf(folder)?.root ?? folder),
    own,
    wanted: new Map(entries.map((entry) => [entry.name, entry.rest])),
    sysConfig: firstPresent(versionFolder, ['sys.config.src', 'sys.config']),
    vmArgs: firstPresent(versionFolder, ['vm.args.src', 'vm.args']),
    release: { folder: versionFolder, ertsVersion: String(tupleOf(erts)[1]) },
  };
}
