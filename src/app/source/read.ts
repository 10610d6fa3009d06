import { existsSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { releaseKinds } from '../../target/systems.js';
import { firstPresent } from './files.js';
import { isBundle } from './manifest.js';
import { findResource, readPlain } from './read-plain.js';
import { findRelFile, readUsersRelease } from './read-release.js';
import type { Source } from './types.js';

/** The user's application, and the files that replace its own configuration. */
export interface ApplicationFiles {
  path: string;
  sysConfig?: string;
  vmArgs?: string;
}

function adviceFor(folder: string): string {
  const made = listFolder(join(folder, '_build')).flatMap(({ name: profile }) =>
    listFolder(join(folder, '_build', profile, 'rel')).map(({ name }) => join(folder, '_build', profile, 'rel', name)),
  );
  if (made.length > 0) return `give ${made.join(' or ')}`;
  return 'give a rebar3, mix or erlang.mk project, a release, an escript, or a folder with src/NAME.app.src or ebin/NAME.app';
}

const installers: string[] = Object.values(releaseKinds).map(({ programSuffix }) => `Install${programSuffix}`);

async function readFolder(path: string): Promise<Source> {
  if (!existsSync(path)) throw new InputError(`there is no application at ${path}`, { hint: 'check the path' });
  if (!statSync(path).isDirectory()) {
    throw new InputError(`${path} is a file`, { hint: "give the project's folder, an unpacked release or an escript" });
  }
  const folder = realpathSync(path);
  const relFile = findRelFile(folder);
  if (relFile && (isBundle(folder) || firstPresent(folder, installers))) {
    throw new InputError(`${path} is already built for a target`, { hint: 'give --app your own application' });
  }
  if (relFile) return readUsersRelease(folder, relFile);
  const resource = findResource(folder);
  if (resource) return readPlain(folder, resource);
  throw new InputError(`${path} is neither an OTP application nor a release`, { hint: adviceFor(folder) });
}

/** These become file names and words of scripts. */
function checkNames(source: Source): void {
  for (const { name, version } of [source, ...source.own]) {
    if (!/^[A-Za-z][\w-]{0,63}$/.test(name)) {
      const hint = 'use a letter, then up to 63 letters, digits and _';
      throw new InputError(`cannot package the name ${JSON.stringify(name)}`, { file: source.folder, hint });
    }
    if (!/^\w[\w.+-]{0,63}$/.test(version)) {
      const hint = 'use up to 64 letters, digits and . + - _';
      throw new InputError(`cannot package ${name}'s version ${JSON.stringify(version)}`, {
        file: source.folder,
        hint,
      });
    }
  }
}

export async function readSource(files: ApplicationFiles): Promise<Source> {
  return withOwnConfig(await readFolder(files.path), files);
}

/** The source, checked, with the files that replace its own configuration. */
export function withOwnConfig(source: Source, { sysConfig, vmArgs }: ApplicationFiles): Source {
  checkNames(source);
  return {
    ...source,
    ...(sysConfig && { sysConfig }),
    ...(vmArgs && { vmArgs }),
  };
}
