import { existsSync, realpathSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { isBundle } from '../../../app/source/manifest.js';
import type { Flavour } from '../../../package/format/payload.js';
import type { Release } from '../../../release/layout/read.js';
import { isUtf8Name, onDisk, showName } from '../../../system/files/names.js';
import { type WalkEntry, walk } from '../../../system/files/walk.js';
import { InputError } from '../../../system/report/errors.js';

/** A file or an empty folder of a Windows package. */
export interface Member {
  /** Relative to the install folder, with `/` between names. */
  path: string;
  /** Absent for a folder. */
  source?: string;
  /** A file that other accounts must not read. */
  private?: boolean;
}

const illegalName: RegExp = /[<>:"|?*\\\p{Cc}]|[. ]$|^(con|prn|aux|nul|com[1-9]|lpt[1-9])(\.|$)/iu;

/** Earlier installers, what an earlier installation wrote for its own place, and MSVC's redistributable. */
const leftOut: RegExp =
  /^(otp_\w+_[^/]*\.exe|uninstall\.(exe|ini)|vc_?redist[^/]*\.exe|(erts-[^/]+\/)?bin\/erl\.ini)$/i;

/** A MinGW build makes these only because OTP's makefiles copy them. */
function isEmptyPdb(root: string, { path, kind }: WalkEntry): boolean {
  return kind === 'file' && path.endsWith('.pdb') && statSync(onDisk(root, path)).size === 0;
}

function memberOf(root: string, { path, kind }: WalkEntry): Member {
  const source = join(root, path);
  if (illegalName.test(path.slice(path.lastIndexOf('/') + 1)) || !isUtf8Name(path)) {
    throw new InputError(
      `Windows does not allow the name ${isUtf8Name(path) ? JSON.stringify(path) : `${showName(path)}, which is not UTF-8`}`,
      { hint: 'rename or remove it' },
    );
  }
  if (kind === 'folder') return { path };
  const usable =
    existsSync(source) && statSync(source).isFile() && !relative(root, realpathSync(source)).startsWith('../');
  if (!usable) {
    throw new InputError(`${path} is neither a file nor a link to a file of the release`, {
      hint: 'replace it with a copy, or remove it',
    });
  }
  return { path, source, ...(statSync(source).mode & 0o004 ? {} : { private: true }) };
}

/** What a release puts on a Windows machine, each folder before its contents. Links become copies. */
export function listMembers(root: string): Member[] {
  const seen = new Map<string, string>();
  const isApplication = isBundle(root);
  const isLeftover = (entry: WalkEntry): boolean =>
    (!isApplication || entry.path.startsWith('erts-')) && (leftOut.test(entry.path) || isEmptyPdb(root, entry));
  return walk(root, (entry) => !isLeftover(entry)).map((entry) => {
    const other = seen.get(entry.path.toLowerCase());
    if (other !== undefined) {
      throw new InputError(`${other} and ${entry.path} are one name on Windows`, { hint: 'rename or remove one' });
    }
    seen.set(entry.path.toLowerCase(), entry.path);
    return memberOf(root, entry);
  });
}

const binPrograms: string[] = ['erl', 'werl', 'erlc', 'erl_call', 'dialyzer', 'typer', 'escript', 'ct_run'];

/** The copies that Install.exe puts into bin. With them and no erl.ini, a release runs wherever it is. */
export function installCopies({ root, binFolder, name }: Release, flavour: Flavour): (Member & { source: string })[] {
  const boot = (file: string): string => join(root, 'releases', name, `${file}.boot`);
  const exe = (program: string): string => join(root, binFolder, `${program}.exe`);
  // Where a release has no werl of its own, Install.exe makes that name a link to erl.exe, or a copy.
  const original = (program: string): string => (program === 'werl' && !existsSync(exe(program)) ? 'erl' : program);
  return [
    ...binPrograms.map((program) => ({ path: `bin/${program}.exe`, source: exe(original(program)) })),
    ...['start_clean', 'start_sasl', 'no_dot_erlang'].map((file) => ({ path: `bin/${file}.boot`, source: boot(file) })),
    { path: 'bin/start.boot', source: boot(flavour === 'sasl' ? 'start_sasl' : 'start_clean') },
  ].filter(({ source }) => existsSync(source));
}
