import { mkdirSync, realpathSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { withScratchFolder } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { refuseForeignCode, refuseNewerRelease, refuseOldRuntime } from './bundle/checks.js';
import { copyApplications, copyRuntime, writeFiles } from './bundle/layout.js';
import { serviceEnvironmentFile } from './bundle/paths.js';
import { controlName, type Main, startScripts } from './bundle/scripts.js';
import { compileApplication } from './compile/beams.js';
import { isEscript, wrapEscript } from './compile/escript.js';
import type { ConfigStyle } from './config/read.js';
import { type Config, readConfig } from './config/read.js';
import type { ServiceSettings } from './config/settings.js';
import { compileNative } from './native/compile.js';
import type { NativeLibrary } from './native/libraries.js';
import { withBuiltProject } from './project/build.js';
import type { ProjectChoice } from './project/detect.js';
import { toolFor } from './project/detect.js';
import type { Runtime } from './runtime/platform.js';
import { copyResolved } from './source/files.js';
import { isBundle, writeManifest } from './source/manifest.js';
import { neededFromRuntime } from './source/otp-applications.js';
import type { ApplicationFiles } from './source/read.js';
import { readSource, withOwnConfig } from './source/read.js';
import { escriptSettings } from './source/rebar.js';
import type { Source } from './source/types.js';

export interface ApplicationRequest extends ApplicationFiles, ProjectChoice {
  /** Where packages go, which is no part of a project that it lies in. */
  out?: string;
  /** The module whose `main/1` is the command; empty for none. */
  main?: string;
  service?: ServiceSettings;
}

/** An application with the runtime that it needs, as packages see it. */
export interface Bundle {
  source: Source;
  runtime: Runtime;
  config: Config;
  service?: ServiceSettings;
  main?: Main;
  /** The scripts in `bin` that packages put on PATH. */
  commands: string[];
  /** What `app.libraries` added. */
  libraries?: NativeLibrary[];
}

/** Finds the mistakes that show without a runtime, so that no build is wasted on them. */
export async function checkApplication(
  request: ApplicationRequest,
  style: ConfigStyle,
  context: Context,
): Promise<void> {
  if ((await toolFor(request.path, request)) || isEscript(request.path)) return;
  const source = await readSource(request);
  escriptSettings(source.folder);
  // Staging gives the warnings.
  readConfig(source, style, { ...context, progress: { ...context.progress, warn: (): void => {} } });
}

/** Fills `dir` with all but the start scripts, and gives the program if there is one. */
async function build(
  { source, runtime, config }: Bundle,
  named: string | undefined,
  dir: string,
  context: Context,
): Promise<Main | undefined> {
  const libraries = neededFromRuntime(source, runtime);
  const escript = escriptSettings(source.folder);
  const module =
    named ??
    escript.main ??
    (source.kind === 'plain' ? escript.name : undefined) ??
    (source.kind === 'plain' ? source.name : '');
  return withScratchFolder(async (work) => {
    const { hasMain } = await compileApplication({ source, runtime, libraries, main: module, work }, context);
    if (named && !hasMain) {
      throw new InputError(`${source.name} has no ${module}:main/1`, { hint: "correct the project file's app.main" });
    }
    await compileNative(source, runtime, work, context);
    copyApplications(source, runtime, config, work, dir);
    refuseForeignCode(dir, runtime);
    // A program that has the compiler may be compiling code which includes OTP's headers.
    copyRuntime(
      runtime,
      libraries,
      (hasMain || !!source.escript) && libraries.some(({ name }) => name === 'compiler'),
      dir,
    );
    if (source.escript) {
      const [{ file, flags }, holder] = [source.escript, source.own[0]];
      const place = `lib/${holder?.name}-${holder?.version}/priv/${basename(file)}`;
      copyResolved(file, join(dir, place));
      return { module: '', flags, escript: place };
    }
    return hasMain ? { module, flags: escript.flags } : undefined;
  });
}

function describeBundle(given: Source, request: ApplicationRequest, runtime: Runtime, context: Context): Bundle {
  const source = withOwnConfig(given, request);
  refuseNewerRelease(source, runtime);
  const config = readConfig(source, runtime.service.config, context);
  return { source, runtime, config, service: request.service, commands: [source.name] };
}

async function fillBundle(bundle: Bundle, named: string | undefined, dir: string, context: Context): Promise<Bundle> {
  const { source, runtime } = bundle;
  note(context, `Bundling ${source.name} ${source.version} with OTP ${runtime.otpVersion}`);
  mkdirSync(dir, { recursive: true });
  const main = await build(bundle, named, dir, context);

  const { name, version, licenseFile } = source;
  const control = controlName(name, main);
  const commands = [...new Set([name, control])];
  writeFiles(dir, startScripts(source, runtime, main), 0o755);
  const settings = Object.entries(bundle.service?.env ?? {});
  const text = settings.map(([key, value]) => `${key}="${value.replace(/["$`\\]/g, '\\$&')}"\n`).join('');
  if (text) writeFiles(dir, { [serviceEnvironmentFile(version)]: text }, 0o600);
  if (licenseFile) copyResolved(licenseFile, join(dir, 'LICENSE'));

  writeManifest(dir, { format: 1, name, version, control, commands });
  return { ...bundle, main, commands };
}

/** Only building tells a project's name and version, so a dry run goes by its folder. */
function unbuilt(folder: string): Source {
  const name = basename(folder)
    .replace(/\W/g, '_')
    .replace(/^(?![A-Za-z])/, 'app');
  return { kind: 'plain', folder, name, version: '0', own: [], wanted: new Map() };
}

/**
 * Makes a folder that holds the user's application and the runtime that it needs, and works wherever it is put.
 * A dry run only describes it.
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
  const stage = async (source: Source): Promise<Bundle> => {
    const bundle = describeBundle(source, request, runtime, context);
    return context.dryRun ? bundle : fillBundle(bundle, request.main, dir, context);
  };
  const tool = await toolFor(request.path, request);
  if (tool === undefined && !isEscript(request.path)) return stage(await readSource(request));
  const path = realpathSync(request.path);
  if (context.dryRun) return stage(unbuilt(path));
  if (tool === undefined)
    return withScratchFolder(async (work) => stage(await wrapEscript(path, runtime, work, context)));
  const outputs = [context.cache.root, ...(request.out ? [resolve(request.out)] : [])];
  return withBuiltProject(path, tool, request, outputs, runtime, context, async ({ source, libraries }) => ({
    // An escript's command has the name that its project gives it.
    ...(await stage({
      ...source,
      name: (source.kind === 'plain' && escriptSettings(source.folder).name) || source.name,
    })),
    libraries,
  }));
}
