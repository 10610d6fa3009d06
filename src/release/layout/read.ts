import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { isTree } from '../../otp/tree.js';
import { readElf } from '../../readers/elf/read.js';
import type { Elf } from '../../readers/elf/types.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget, targetForEmulator } from '../../target/find.js';
import type { PlatformName, ReleaseKind } from '../../target/systems.js';
import { platformNames, releaseKinds } from '../../target/systems.js';
import type { Target } from '../../target/table.js';
import { type Application, readApplications } from './applications.js';

/** A folder made by `release`, or an application's release with its own ERTS. */
export interface Release {
  /** Absolute, with no links in it. */
  root: string;
  platform: PlatformName;
  /** Such as `13.1.5`. */
  ertsVersion: string;
  /** The name of the folder in `releases`: `25` for OTP itself. */
  name: string;
  /** Such as `25.2.3`; `name` where the release does not say. */
  otpVersion: string;
  /** Relative to the root, such as `erts-13.1.5/bin`. */
  binFolder: string;
  /** The absolute path of the emulator, such as `beam.smp`. */
  emulator: string;
  /** The emulator's headers, if it is an ELF file. */
  elf?: Elf;
  /** The built-in target that the emulator is for, if there is one. */
  target?: Target;
  applications: Application[];
  /** Whether `Install` has been run. */
  installed: boolean;
}

function newestFirst(folder: string): string[] {
  const names = listFolder(folder).map(({ name }) => name);
  return names.sort((a, b) => b.localeCompare(a, 'en', { numeric: true }));
}

function notARelease(dir: string, why: string): InputError {
  const nested = ['erlang', 'lib/erlang', 'usr/lib/erlang', 'usr/local/lib/erlang']
    .map((name) => join(dir, name))
    .find((folder) => existsSync(join(folder, 'releases')));
  const usual = isTree(dir)
    ? 'that is a source tree; give the folder that `release` wrote'
    : 'give the folder that holds erts-VERSION, lib and releases';
  return new InputError(`${dir} is not an Erlang/OTP release: ${why}`, { hint: nested ? `give ${nested}` : usual });
}

export function readRelease(dir: string): Release {
  if (!existsSync(dir)) throw notARelease(dir, 'there is no such folder');
  const root = realpathSync(dir);
  const has = (...names: string[]): boolean => existsSync(join(root, ...names));
  const erts = newestFirst(root).find((name) => /^erts-\d/.test(name) && has(name, 'bin'));
  if (erts === undefined) throw notARelease(dir, 'it has no erts-VERSION/bin');
  const binFolder = `${erts}/bin`;
  const found = platformNames
    .flatMap((platform) => releaseKinds[platform].emulators.map((file) => ({ platform, file })))
    .find(({ file }) => has(binFolder, file));
  if (found === undefined) throw notARelease(dir, `${binFolder} has no emulator (beam.smp)`);
  const name = newestFirst(join(root, 'releases')).find((folder) =>
    listFolder(join(root, 'releases', folder)).some((file) => /\.(boot|rel)$/.test(file.name)),
  );
  if (name === undefined) throw notARelease(dir, 'it has no boot files in releases/VERSION');

  const { platform } = found;
  const kind: ReleaseKind = releaseKinds[platform];
  const emulator = join(root, binFolder, found.file);
  const elf = readElf(emulator);
  const versionFile = join(root, 'releases', name, 'OTP_VERSION');
  return {
    root,
    platform,
    ertsVersion: erts.slice('erts-'.length),
    name,
    // OTP marks a patched system with two stars.
    otpVersion: existsSync(versionFile) ? readFileSync(versionFile, 'utf8').trim().replace(/\*+$/, '') : name,
    binFolder,
    emulator,
    elf,
    target: kind.target ? findTarget(kind.target) : elf && targetForEmulator(elf),
    applications: readApplications(root),
    installed: has('bin', `erl${kind.programSuffix}`),
  };
}
