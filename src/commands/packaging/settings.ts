import type { ApplicationRequest } from '../../app/stage.js';
import type { Size } from '../../build/plan/types.js';
import { projectPath } from '../../package/format/project.js';
import { readArchitectures } from '../../package/settings/architecture.js';
import { checkPackagePrefix, checkSettings } from '../../package/settings/metadata.js';
import { packageProperties } from '../../package/settings/schema.js';
import type { PackageSettings, Settings } from '../../package/settings/types.js';
import { InputError } from '../../system/report/errors.js';
import { readProject } from '../project/read.js';
import type { Project, ToolVersions } from '../project/types.js';
import { findPackager } from '../registry/formats.js';
import type { ConfigureOptions } from '../resolve/build.js';
import type { RunOptions } from '../resolve/context.js';
import { signingOf } from '../resolve/signing.js';
import { applicationRequest, projectFileOf } from './application.js';
import type { BootSettings } from './verify.js';

export interface PackageOptions extends PackageSettings, BootSettings, ToolVersions, RunOptions {
  /** The project file; by default `otp-cross.json`, if the current folder has one. */
  project?: string;
  /** A folder with the target's shared libraries. */
  sysroot?: string;
  /** The command that runs target programs, in place of QEMU. */
  runWith?: string;
  /** Verify the staged files before packaging them. `ship` does by default. */
  verify?: boolean;
  /** The user's application, or its release, to package in place of all of OTP. */
  app?: string;
  /** For a project: rebar3's profiles or mix's environment, `prod` by default. */
  profile?: string;
  /** Which of a project's releases to package. */
  releaseName?: string;
  /** The seconds that one check may take. */
  timeout?: number;
  /** Drops the modules that a project cannot reach. */
  shrink?: boolean;
  /** OTP's source. For `package`, that of the release, from which a project gets its build tool's Erlang. */
  otp?: string;
  /** A shell command that verification runs against the booted application. */
  smoke?: string;
  /** Signs SHA256SUMS and rpms: a file that holds a GnuPG key, or its name in the keyring. */
  signKey?: string;
}

export interface PublisherOptions {
  /** The URL or folder of published runtimes. */
  runtimes?: string;
  /** The public key that signs their index. */
  runtimesKey?: string;
}

export interface ShipOptions extends PackageOptions, PublisherOptions, Omit<ConfigureOptions, 'target'> {
  /** Built-in targets, by short name or triplet. */
  targets?: string[];
  /** All applications by default. */
  size?: Size;
  /** `REGISTRY/NAME:TAG`, to which the targets' images are pushed. */
  push?: string;
}

export interface ResolvedSettings extends Settings {
  project: Project;
  /** Present when an application is packaged. */
  application?: ApplicationRequest;
}

/** Times in tar's, gzip's and rpm's headers are unsigned 32-bit numbers. */
const lastEpoch: number = 2 ** 32 - 1;

function readEpoch(): number {
  const text = process.env.SOURCE_DATE_EPOCH?.trim();
  if (!text) return Math.floor(Date.now() / 1000);
  if (/^\d+$/.test(text) && Number(text) <= lastEpoch) return Number(text);
  throw new InputError(`SOURCE_DATE_EPOCH cannot be ${JSON.stringify(text.slice(0, 80))}`, {
    hint: 'give whole seconds since 1970, as `git log -1 --format=%ct` prints them',
  });
}

export function pickSettings(source: object): PackageSettings {
  return Object.fromEntries(
    Object.entries(source).filter(([key, value]) => Object.hasOwn(packageProperties, key) && value !== undefined),
  );
}

export function resolveSettings(options: PackageOptions): ResolvedSettings {
  const given = pickSettings(options);
  checkSettings(given, (key) => `--${key === 'formats' ? 'format' : key}`);
  given.formats?.forEach(findPackager);
  if (given.prefix !== undefined) checkPackagePrefix(given.prefix);
  const project = readProject(options.project ?? projectFileOf(options.app));
  const out = given.out ?? (project.out ? projectPath(project, project.out) : '_build/packages');
  const application = applicationRequest(options, project, out);
  const settings = {
    ...pickSettings(project),
    ...given,
    out,
    epoch: readEpoch(),
    project,
    application,
    signing: signingOf(options.signKey),
  };
  readArchitectures(settings.architecture);
  if (settings.formats?.includes('exe') && application === undefined) {
    throw new InputError('--format exe is for an application', { hint: 'name one with --app' });
  }
  if (settings.debugSymbols && settings.strip === false) {
    throw new InputError('the debug symbols cannot be split off binaries that are not stripped', {
      hint: 'leave out either --debug-symbols or --no-strip',
    });
  }
  return settings;
}
