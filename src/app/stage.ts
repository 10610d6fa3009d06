import { join } from 'node:path';
import { type Context, explain } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { execute } from '../system/tasks/execute.js';
import { checkModules, warnOfUndeclared } from './bundle/boot.js';
import { refuseForeignCode, refuseNewerRelease, refuseOldRuntime } from './bundle/checks.js';
import { copyRelease } from './bundle/copy.js';
import { addFiles, renameLibraries } from './bundle/layout.js';
import { fitsRuntime, neededFromRuntime, replaceOtp } from './bundle/otp.js';
import { copyEscript, mainOf } from './bundle/program.js';
import { keepPrivate, removeCookies } from './bundle/secrets.js';
import { type ConfigStyle, readConfig } from './config/read.js';
import type { ApplicationRequest } from './config/settings.js';
import { findMachineCode } from './native/machine-code.js';
import { type Built, toolsReleaseTask } from './project/build.js';
import { identify } from './project/detect.js';
import type { Bundle, Runtime } from './runtime/platform.js';
import { readDependencies } from './source/dependencies.js';
import { findLicense, firstPresent, originalOf } from './source/files.js';
import { isBundle, writeManifest } from './source/manifest.js';
import { readUsersRelease } from './source/read-release.js';

export type { ApplicationRequest, Bundle };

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
  const { report, project, erlang, libraries, tools } = built;
  const generated = report.generated !== undefined;
  const made = readUsersRelease(report.release?.[0] ?? '', project, erlang, generated);
  refuseNewerRelease(made, runtime);
  const [ownConfig, ownArgs] = [made.sysConfig, made.vmArgs].map((file) => file && originalOf(file, project));
  const { sysConfig = ownConfig, vmArgs = ownArgs, service } = request;
  const source = {
    ...made,
    license: made.license || report.license?.join(' AND '),
    sysConfig,
    vmArgs,
    licenseFile: findLicense(project),
  };
  const executable = mainOf(source, built, request.main, context);
  // The commands of a mix release are its start script's, whatever escript its project can make besides.
  const main = executable?.application && !request.main ? undefined : executable;
  const control = main ? `${source.name}ctl` : source.name;
  const config = readConfig(source, runtime.service.config, context);
  const commands = [...new Set([source.name, control])];
  const mode = request.shrink ? 'interactive' : 'embedded';
  const origin = { generated, libraries, tools, project };
  return { source, runtime, config, service, mode, control, commands, main, executable, ...origin };
}

/** Turns a copy of the tool's release into the bundle. */
async function fillBundle(
  bundle: Bundle,
  { report, project, erlang }: Built,
  dir: string,
  context: Context,
): Promise<void> {
  const { source, runtime, control, commands, executable } = bundle;
  explain(context, `Bundling ${source.name} ${source.version} with OTP ${runtime.otpVersion}`);
  const libraries = neededFromRuntime(source, runtime);
  await copyRelease(source, project, erlang === undefined, dir);
  if (executable?.escript) copyEscript(report.escript?.[0] ?? '', join(dir, executable.escript));
  keepPrivate(bundle, project, dir);
  replaceOtp(source, runtime, libraries, erlang, dir, context);
  renameLibraries(bundle, dir);
  refuseForeignCode(dir, runtime, erlang !== undefined, context);
  // What an Erlang of the runtime's version has just compiled needs no trial.
  if (!report.fromSource || !fitsRuntime(source, runtime)) await checkModules(bundle, libraries, dir, context);
  if (bundle.generated) warnOfUndeclared(bundle, libraries, context);
  addFiles(bundle, dir);
  removeCookies(source, dir, context);
  runtime.service.addScripts(bundle, dir);
  writeManifest(dir, { format: 1, name: source.name, version: source.version, control, commands });
}

/** Makes a folder that holds the user's release with the target's runtime, and works wherever it is put. */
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
  const { title, lock, run: make } = toolsReleaseTask(request, runtime, context);
  const run = async (own: Context): Promise<Bundle> => {
    const built = await make(own, '');
    const bundle = describeBundle(built, request, runtime, own);
    await fillBundle(bundle, built, dir, own);
    if (built.erlang === undefined) return bundle;
    const isNative = (folder: string): boolean => findMachineCode(join(folder, 'priv'), runtime).length > 0;
    return { ...bundle, dependencies: await readDependencies(built.report.dependency ?? [], bundle.source, isNative) };
  };
  return execute({ title, lock, run }, context);
}
