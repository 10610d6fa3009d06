import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { ApplicationRequest } from '../commands/packaging/application.js';
import type { Contents } from '../package/format/payload.js';
import { imageStart } from '../platforms/linux/service/image.js';
import { systemParts } from '../platforms/linux/service/system.js';
import { erlsrvService } from '../platforms/windows/service/application.js';
import type { LaunchOptions } from '../release/launch/launcher.js';
import { type Release, readRelease } from '../release/layout/read.js';
import { assetPath } from '../system/files/assets.js';
import { withScratchFolder } from '../system/files/atomic.js';
import { note, type RunOptions } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { refuseFixedCookie, refuseForeignCode, refuseNewerRelease } from './bundle/checks.js';
import { copyApplications, copyRuntime, writeFiles } from './bundle/layout.js';
import { controlName, type Main, startScripts } from './bundle/scripts.js';
import { compileApplication } from './compile/beams.js';
import { type Config, readConfig } from './config/read.js';
import type { AppSettings } from './config/settings.js';
import { compileNative } from './native/compile.js';
import { copyResolved } from './source/files.js';
import { isBundle, writeManifest } from './source/manifest.js';
import { neededFromRuntime } from './source/otp-applications.js';
import { readSource } from './source/read.js';
import { escriptSettings } from './source/rebar.js';
import type { Source } from './source/types.js';

export interface StageRequest extends ApplicationRequest {
  /** An OTP release for the target. */
  runtime: string;
  /** The folder to make. */
  dir: string;
}

interface Bundle {
  source: Source;
  runtime: Release;
  config: Config;
  settings: AppSettings;
  main?: Main;
}

/** Finds the mistakes that show without a runtime, so that no build is wasted on them. */
export async function checkApplication(request: ApplicationRequest, options: RunOptions): Promise<void> {
  refuseFixedCookie(request.project);
  const source = await readSource(request);
  escriptSettings(source.folder);
  // Staging gives the warnings.
  readConfig(source, 'unix', { ...options, onMessage: (): void => {} });
}

/** Fills `dir` with all but the start scripts, and gives the program if there is one. */
async function build(
  { source, runtime, config, settings }: Bundle,
  dir: string,
  options: LaunchOptions,
): Promise<Main | undefined> {
  const libraries = neededFromRuntime(source, runtime);
  const escript = escriptSettings(source.folder);
  const module = settings.main ?? escript.main ?? (source.kind === 'plain' ? source.name : '');
  return withScratchFolder(async (work) => {
    const { hasMain } = await compileApplication({ source, runtime, libraries, main: module, work }, options);
    if (settings.main && !hasMain) {
      throw new InputError(`${source.name} has no ${module}:main/1`, { hint: "correct the project file's app.main" });
    }
    await compileNative(source, runtime, work, options);
    copyApplications(source, runtime, config, work, dir);
    refuseForeignCode(dir, runtime);
    copyRuntime(runtime, libraries, dir);
    return hasMain ? { module, flags: escript.flags } : undefined;
  });
}

function describe(bundle: Bundle, commands: string[]): Contents {
  const { source, runtime, config, settings, main } = bundle;
  const { name, version, description, license } = source;
  const { service } = settings;
  const windows = runtime.platform === 'windows';
  const installation = { name, control: controlName(name, main), config: config.editable, service };
  return {
    kind: 'application',
    defaults: {
      // Debian allows no _ in a name, and wants a digit first in a version.
      name: name.toLowerCase().replaceAll('_', '-'),
      version: version
        .replace(/^v(?=\d)/, '')
        .replace(/^(?=\D)/, '0.')
        .replaceAll('_', '.'),
      summary: description?.replace(/\s+/g, ' ').trim() || name,
      description: `${name} ${version}, with the parts of Erlang/OTP ${runtime.otpVersion} that it needs.`,
      license,
    },
    commands: commands.map((command) => ({ name: command, path: `bin/${command}${windows ? '.cmd' : ''}` })),
    licenseFile: source.licenseFile ? 'LICENSE' : 'LICENSE-OTP',
    configFiles: windows ? config.editable.map((file) => `etc/${file.name}`) : [],
    windowsServices: windows && service ? [erlsrvService(source, config.vmArgs.text, service)] : [],
    system: (format, metadata) => systemParts(installation, format, metadata),
    image: (prefix) => imageStart({ ...bundle, service }, prefix),
  };
}

async function readBundle(request: StageRequest, options: RunOptions): Promise<Bundle> {
  refuseFixedCookie(request.project);
  const [source, runtime] = [await readSource(request), readRelease(request.runtime)];
  if (isBundle(runtime.root)) {
    throw new InputError(`${request.runtime} already holds an application`, { hint: 'give a release of OTP itself' });
  }
  refuseNewerRelease(source, runtime);
  return {
    source,
    runtime,
    config: readConfig(source, runtime.platform, options),
    settings: request.project.app ?? {},
  };
}

/**
 * Makes a folder that holds the user's application and the runtime that it needs, and works wherever it is put.
 * A dry run only describes it.
 */
export async function stageApplication(request: StageRequest, options: LaunchOptions): Promise<Contents> {
  const { dir } = request;
  const bundle = await readBundle(request, options);
  const { source, runtime } = bundle;
  if (options.dryRun) return describe(bundle, [source.name]);
  note(options, `Bundling ${source.name} ${source.version} with OTP ${runtime.otpVersion}`);
  mkdirSync(dir, { recursive: true });
  const main = await build(bundle, dir, options);

  const { name, version, licenseFile } = source;
  const control = controlName(name, main);
  const commands = [...new Set([name, control])];
  writeFiles(dir, startScripts(source, runtime, main), 0o755);
  if (licenseFile) copyResolved(licenseFile, join(dir, 'LICENSE'));
  // otp-cross is under the same licence as OTP, word for word.
  copyResolved(assetPath('LICENSE'), join(dir, 'LICENSE-OTP'));
  writeManifest(dir, { format: 1, name, version, control, commands });
  return describe({ ...bundle, main }, commands);
}
