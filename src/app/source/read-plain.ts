import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { listOf, lookUp, tupleOf } from '../../readers/terms/read.js';
import { readApplicationFile } from '../../release/layout/applications.js';
import { attempt } from '../../system/exec/process.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { findLicense, firstPresent, readUsersTerms } from './files.js';
import { isOtpApplication } from './otp-applications.js';
import type { OwnApplication, Source } from './types.js';

// Where rebar3, erlang.mk and umbrella projects keep other applications.
const dependencyFolders: string[] = ['_checkouts', '_build/default/lib', '_build/prod/lib', 'deps', 'apps', '..'];

/** The folder's `src/NAME.app.src`, or else its `ebin/NAME.app`. */
export function findResource(folder: string): string | undefined {
  const find = (part: string, ending: RegExp): string[] =>
    listFolder(join(folder, part)).flatMap(({ name }) => (ending.test(name) ? join(folder, part, name) : []));
  return [...find('src', /^[^.].*\.app\.src$/), ...find('ebin', /^[^.].*\.app$/)][0];
}

async function versionFromGit(folder: string, resource: string): Promise<string> {
  const { exitCode, stdout } = await attempt('git', ['describe', '--tags'], { cwd: folder });
  if (exitCode === 0) return stdout.trim().replace(/^v/, '');
  throw new InputError('the version is not a string, and there is no git tag to take it from', {
    file: resource,
    hint: 'write one such as {vsn, "1.0.0"}',
  });
}

async function readOwn(folder: string, resource: string, compile: boolean): Promise<OwnApplication> {
  const { name, version, dependencies } = readApplicationFile(resource);
  if (basename(resource).replace(/\.app(\.src)?$/, '') !== name) {
    throw new InputError(`this file describes ${name}`, { file: resource, hint: 'name it after its application' });
  }
  return {
    name,
    version: ['', 'git', 'semver'].includes(version) ? await versionFromGit(folder, resource) : version,
    dependencies,
    resource,
    folder,
    compile,
    nativeFolder: existsSync(join(folder, 'c_src')) ? folder : undefined,
  };
}

/** A dependency that its own build tool has compiled is taken as it is. */
function readDependency(roots: string[], name: string, by: OwnApplication): Promise<OwnApplication> {
  for (const folder of roots.flatMap((root) => dependencyFolders.map((parent) => join(root, parent, name)))) {
    const hasBeams = listFolder(join(folder, 'ebin')).some((file) => file.name.endsWith('.beam'));
    const built = hasBeams ? firstPresent(folder, [`ebin/${name}.app`]) : undefined;
    const resource = built ?? firstPresent(folder, [`src/${name}.app.src`, `ebin/${name}.app`]);
    if (resource) return readOwn(folder, resource, built === undefined);
  }
  throw new InputError(`${by.name} needs ${name}, which is not part of OTP and is not in _build, deps or _checkouts`, {
    file: by.resource,
    hint: 'fetch it with `rebar3 compile`, or correct the name',
  });
}

/** An OTP application's folder, with the dependencies that have been fetched for it. */
export async function readPlain(folder: string, resource: string): Promise<Source> {
  const hasSources =
    resource.endsWith('.src') || listFolder(join(folder, 'src')).some(({ name }) => /\.erl$/.test(name));
  return readWithDependencies(await readOwn(folder, resource, hasSources), folder);
}

/** An application that its tool has compiled, in the project that has its configuration. */
export async function readCompiled(folder: string, project: string): Promise<Source> {
  const resource = listFolder(join(folder, 'ebin')).find(({ name }) => name.endsWith('.app'))?.name ?? '';
  return readWithDependencies(await readOwn(folder, join(folder, 'ebin', resource), false), project);
}

async function readWithDependencies(top: OwnApplication, folder: string): Promise<Source> {
  const { resource } = top;
  const seen = new Set([top.name]);
  const own: OwnApplication[] = [];
  const add = async (application: OwnApplication): Promise<void> => {
    for (const name of application.dependencies) {
      if (seen.has(name) || isOtpApplication(name)) continue;
      seen.add(name);
      await add(await readDependency([...new Set([top.folder, folder])], name, application));
    }
    own.push(application);
  };
  await add(top);

  const licenses = listOf(lookUp(tupleOf(readUsersTerms(resource)[0])[2], 'licenses'));
  const config = (name: string): string | undefined =>
    firstPresent(folder, [`config/${name}.src`, `config/${name}`, `${name}.src`, name]);
  return {
    kind: 'plain',
    folder,
    name: top.name,
    version: top.version,
    description: readApplicationFile(resource).description,
    license: licenses.filter((each) => typeof each === 'string').join(' AND '),
    licenseFile: findLicense(folder),
    own,
    wanted: new Map([[top.name, []]]),
    sysConfig: config('sys.config'),
    vmArgs: config('vm.args'),
  };
}
