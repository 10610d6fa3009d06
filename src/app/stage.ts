import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { withScratchFolder } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { refuseForeignCode, refuseNewerRelease, refuseOldRuntime } from './bundle/checks.js';
import { copyApplications, copyRuntime, writeFiles } from './bundle/layout.js';
import { controlName, type Main, startScripts } from './bundle/scripts.js';
import { compileApplication } from './compile/beams.js';
import type { ConfigStyle } from './config/read.js';
import { type Config, readConfig } from './config/read.js';
import type { ServiceSettings } from './config/settings.js';
import { compileNative } from './native/compile.js';
import type { Runtime } from './runtime/platform.js';
import { copyResolved } from './source/files.js';
import { isBundle, writeManifest } from './source/manifest.js';
import { neededFromRuntime } from './source/otp-applications.js';
import type { ApplicationFiles } from './source/read.js';
import { readSource } from './source/read.js';
import { escriptSettings } from './source/rebar.js';
import type { Source } from './source/types.js';

export interface ApplicationRequest extends ApplicationFiles {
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
}

/** Finds the mistakes that show without a runtime, so that no build is wasted on them. */
export async function checkApplication(request: ApplicationFiles, style: ConfigStyle, context: Context): Promise<void> {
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
  const module = named ?? escript.main ?? (source.kind === 'plain' ? source.name : '');
  return withScratchFolder(async (work) => {
    const { hasMain } = await compileApplication({ source, runtime, libraries, main: module, work }, context);
    if (named && !hasMain) {
      throw new InputError(`${source.name} has no ${module}:main/1`, { hint: "correct the project file's app.main" });
    }
    await compileNative(source, runtime, work, context);
    copyApplications(source, runtime, config, work, dir);
    refuseForeignCode(dir, runtime);
    copyRuntime(runtime, libraries, dir);
    return hasMain ? { module, flags: escript.flags } : undefined;
  });
}

async function readBundle(request: ApplicationRequest, runtime: Runtime, context: Context): Promise<Bundle> {
  const source = await readSource(request);
  if (isBundle(runtime.root)) {
    throw new InputError(`${runtime.root} already holds an application`, { hint: 'give a release of OTP itself' });
  }
  refuseOldRuntime(runtime.otpVersion);
  refuseNewerRelease(source, runtime);
  const config = readConfig(source, runtime.service.config, context);
  return { source, runtime, config, service: request.service, commands: [source.name] };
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
  const bundle = await readBundle(request, runtime, context);
  const { source } = bundle;
  if (context.dryRun) return bundle;
  note(context, `Bundling ${source.name} ${source.version} with OTP ${runtime.otpVersion}`);
  mkdirSync(dir, { recursive: true });
  const main = await build(bundle, request.main, dir, context);

  const { name, version, licenseFile } = source;
  const control = controlName(name, main);
  const commands = [...new Set([name, control])];
  writeFiles(dir, startScripts(source, runtime, main), 0o755);
  if (licenseFile) copyResolved(licenseFile, join(dir, 'LICENSE'));

  writeManifest(dir, { format: 1, name, version, control, commands });
  return { ...bundle, main, commands };
}
