import { schemaProblems } from '../../readers/text/schema.js';
import { checkPrefix } from '../../release/layout/prefix.js';
import { InputError } from '../../system/report/errors.js';
import type { Portability } from '../../target/portability.js';
import { portabilitySuffix } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import type { Contents, Metadata } from '../format/payload.js';
import { packageProperties } from './schema.js';
import type { PackageSettings } from './types.js';

const sharedFolders: RegExp =
  /^(\/usr(\/local)?)?(\/(s?bin|lib(32|64)?|share|include|etc|opt|var|home|tmp|srv|root)?)?$/;

/** Whether a folder is the system's own, or one that many packages put their files in. */
export function isSharedFolder(path: string): boolean {
  return (
    sharedFolders.test(path) ||
    /^\/(run|var\/(lib|log|cache|run|spool|tmp)|usr\/(libexec|share\/(doc|man)))$/.test(path)
  );
}

/** The prefix in its plain form. Upgrades and removal treat it as the package's own, so it must not be shared. */
export function checkPackagePrefix(prefix: string): string {
  const plain = checkPrefix(prefix);
  if (!sharedFolders.test(plain)) return plain;
  throw new InputError(`the prefix ${plain} is shared with other software`, {
    hint: `give the package a folder of its own, such as ${plain === '/' ? '/opt' : plain}/erlang-otp`,
  });
}

/** Refuses a value that the project file could not hold either. `nameOf` says what the user calls a setting. */
export function checkSettings(settings: PackageSettings, nameOf: (key: string) => string): void {
  const [problem] = schemaProblems({ type: 'object', properties: packageProperties }, settings);
  if (problem) throw new InputError(`${nameOf(String(problem.path[0]))} ${problem.message}`, { hint: problem.hint });
}

/** The user's settings, then the contents' own, then the general defaults. */
export function resolveMetadata(
  settings: PackageSettings,
  defaults: Contents['defaults'],
  target?: Target,
  portability: Portability = {},
): Metadata {
  const pick = (key: keyof Metadata): string | undefined => settings[key]?.trim() || defaults[key]?.trim() || undefined;
  const name = pick('name') ?? defaults.name;
  const summary = pick('summary')?.replace(/\s*\n\s*/g, ' ') ?? name;
  const metadata = {
    name,
    version: pick('version') ?? defaults.version,
    // A CPU's builds share an architecture name, so only this keeps their files apart.
    revision:
      pick('revision') ?? `1${portabilitySuffix(portability).slice(1) || (target?.libc === 'musl' ? 'musl' : '')}`,
    summary,
    description: pick('description')?.replace(/\r\n?/g, '\n') ?? `This package holds ${name} and its Erlang runtime.`,
    maintainer: pick('maintainer') ?? 'Unknown maintainer <unknown@example.com>',
    license: pick('license') ?? 'NOASSERTION',
    homepage: pick('homepage'),
    prefix: checkPackagePrefix(pick('prefix') ?? `/opt/${name}`),
  };
  checkSettings(metadata, (key) => `without --${key}, the package's ${key} comes from its contents, and it`);
  return metadata;
}
