import { basename, join, relative } from 'node:path';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { checkModules } from './bundle/boot.js';
import { refuseForeignCode, refuseNewerRelease, refuseOldRuntime } from './bundle/checks.js';
import { copyRelease } from './bundle/copy.js';
import { addFiles, renameLibraries } from './bundle/layout.js';
import { neededFromRuntime, replaceOtp } from './bundle/otp.js';
import { mainOf, removeEscriptCookie } from './bundle/program.js';
import { keepPrivate, removeCookies } from './bundle/secrets.js';
import type { ConfigStyle } from './config/read.js';
import { readConfig } from './config/read.js';
import type { ServiceSettings } from './config/settings.js';
import { withRelease } from './project/build.js';
import { identify } from './project/detect.js';
import type { Built, ProjectRequest } from './project/types.js';
import type { Bundle, Runtime } from './runtime/platform.js';
import { findLicense, firstPresent, originalOf } from './source/files.js';
import { isBundle, writeManifest } from './source/manifest.js';
import { readUsersRelease } from './source/read-release.js';
import type { Source } from './source/types.js';

export type { Bundle };

export interface ApplicationRequest extends ProjectRequest {
  /** Files to use in place of the release's own. */
  sysConfig?: string;
  vmArgs?: string;
  service?: ServiceSettings;
}

/** Finds the mistakes that show without a runtime, so that no build is wasted on them. */
export function checkApplication(request: ApplicationRequest, style: ConfigStyle): void {
  const { kind, path } = identify(request);
  const own = kind === 'release' ? readUsersRelease(path, path) : undefined;
  const {
    sysConfig = own?.sysConfig,
    vmArgs = own?.vmArgs ?? firstPresent(path, ['config/vm.args.src', 'config/vm.args', 'rel/vm.args.eex']),
  } = request;
  readConfig({ name: '', language: 'erlang', sysConfig, vmArgs }, style);
}

function describeBundle(built: Built, request: ApplicationRequest, runtime: Runtime, context: Context): Bundle {
  const { release, project, erlang, program, generated, libraries } = built;
  const made = readUsersRelease(release, project, erlang, generated);
  refuseNewerRelease(made, runtime);
  const [ownConfig, ownArgs] = [made.sysConfig, made.vmArgs].map((file) => file && originalOf(file, project));
  const { sysConfig = ownConfig, vmArgs = ownArgs, service } = request;
  const source = { ...made, sysConfig, vmArgs, licenseFile: findLicense(project) };
  const escript = program?.escript && relative(release, program.escript);
  const executable = program && mainOf(source, { ...program, escript }, project, context);
  // The commands of a mix release are its start script's, whatever escript its project can make besides.
  const main = executable?.application && !request.main ? undefined : executable;
  const control = main ? `${source.name}ctl` : source.name;
  const config = readConfig(source, runtime.service.config, context);
  const commands = [...new Set([source.name, control])];
  return { source, runtime, config, service, control, commands, main, executable, generated, libraries };
}

/** Turns a copy of the tool's release into the bundle. */
async function fillBundle(bundle: Bundle, { project, erlang }: Built, dir: string, context: Context): Promise<void> {
  const { source, runtime, control, commands, executable } = bundle;
  note(context, `Bundling ${source.name} ${source.version} with OTP ${runtime.otpVersion}`);
  const libraries = neededFromRuntime(source, runtime);
  await copyRelease(source, project, erlang === undefined, dir);
  keepPrivate(bundle, project, dir);
  replaceOtp(source, runtime, libraries, erlang, dir);
  renameLibraries(bundle, dir);
  refuseForeignCode(dir, runtime, erlang !== undefined, context);
  await checkModules(bundle, libraries, dir, context);
  addFiles(bundle, dir);
  removeCookies(source, dir, context);
  if (executable?.escript) removeEscriptCookie(join(dir, executable.escript));
  runtime.service.addScripts(bundle, dir);
  writeManifest(dir, { format: 1, name: source.name, version: source.version, control, commands });
}

/** Only building tells a project's name and version, so a dry run goes by its folder. */
function unbuilt(request: ApplicationRequest, runtime: Runtime, context: Context): Bundle {
  const { kind, path: folder } = identify(request);
  if (kind === 'release')
    return describeBundle({ release: folder, project: folder, libraries: [] }, request, runtime, context);
  const name = basename(folder)
    .replace(/\W/g, '_')
    .replace(/^(?![A-Za-z]\w)/, 'app');
  const source: Source = {
    ...{ tool: 'none', language: 'erlang', folder, name, version: '0' },
    ...{ ertsVersion: runtime.ertsVersion, boot: 'start', applications: [], own: [] },
  };
  return { source, runtime, config: readConfig(source, runtime.service.config), control: name, commands: [name] };
}

/**
 * Makes a folder that holds the user's release with the target's runtime, and works wherever it is put. A dry run only
 * describes it.
 */
export async function stageApplication(
  request: ApplicationRequest,
  runtime: Runtime,
  dir: string,
  context: Context,
): Promise<Bundle> {
  if (isBundle(runtime.root)) {
    throw new InputError(`${runtime.root} already holds an application`, { hint: 'give a release of OTP itself' });
  }
  refuseOldRuntime(runtime.otpVersion);
  if (context.dryRun) return unbuilt(request, runtime, context);
  return withRelease(request, runtime, context, async (built) => {
    const bundle = describeBundle(built, request, runtime, context);
    await fillBundle(bundle, built, dir, context);
    return bundle;
  });
}
