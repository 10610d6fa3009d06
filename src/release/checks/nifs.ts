import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { walk } from '../../system/files/walk.js';
import { releaseKinds } from '../../target/systems.js';
import type { Application } from '../layout/applications.js';
import type { Release } from '../layout/read.js';

// These have a NIF even when their library has gone missing, or is linked into the emulator.
const knownNifUsers: string[] = ['asn1', 'crypto'];
const otherEmulatorTypes: RegExp = /\.(debug|valgrind|asan|gcov|gprof|lcnt)\.\w+$/;

function sharedLibraries(root: string, { folder }: Application, suffix: string): string[] {
  return walk(join(root, folder, 'priv'))
    .filter(({ path, kind }) => kind !== 'folder' && path.endsWith(suffix) && !otherEmulatorTypes.test(path))
    .map(({ path }) => `${folder}/priv/${path}`);
}

function namesLoadNif(path: string): boolean {
  if (!existsSync(path)) return false;
  const beam = readFileSync(path);
  try {
    return (beam[0] === 0x1f ? gunzipSync(beam) : beam).includes('load_nif');
  } catch {
    // Loading it will say what is wrong.
    return true;
  }
}

/** The release's NIF and driver libraries, and the modules that load NIFs. */
export function findNifs({ root, applications, platform }: Release): { libraries: string[]; modules: string[] } {
  const users = applications
    .map((application) => ({
      ...application,
      libraries: sharedLibraries(root, application, releaseKinds[platform].librarySuffix),
    }))
    .filter(({ name, libraries }) => libraries.length > 0 || knownNifUsers.includes(name));
  return {
    libraries: users.flatMap(({ libraries }) => libraries),
    modules: users.flatMap(({ folder, modules }) =>
      modules.filter((module) => namesLoadNif(join(root, folder, 'ebin', `${module}.beam`))),
    ),
  };
}
