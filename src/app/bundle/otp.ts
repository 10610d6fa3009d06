import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strippedLike } from '../../readers/beam.js';
import type { Application } from '../../release/layout/applications.js';
import { listFolder, walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { fingerprint } from '../../system/tasks/fingerprint.js';
import { findMachineCode } from '../native/machine-code.js';
import type { Runtime } from '../runtime/platform.js';
import { copyResolved } from '../source/files.js';
import { folderOf } from '../source/read-release.js';
import type { Source } from '../source/types.js';

const buildLeftovers: RegExp = /(^|\/)obj$|\.(pdb|a|lib)$|otp_test_engine|\.(debug|valgrind|asan)\./;

/** Whether a release was made with the runtime's own versions, so that its boot files and scripts hold as they are. */
export function fitsRuntime({ applications, own, ertsVersion }: Source, runtime: Runtime): boolean {
  const folders = runtime.applications.map(({ folder }) => folder);
  return (
    ertsVersion === runtime.ertsVersion &&
    applications.every((each) => own.includes(each) || folders.includes(folderOf(each)))
  );
}

/** The runtime's applications that a release lists. Another version of OTP may need more of them. */
export function neededFromRuntime(source: Source, runtime: Runtime): Application[] {
  const needed = new Map<string, Application>();
  const fits = fitsRuntime(source, runtime);
  const need = (name: string, by: string): void => {
    if (needed.has(name) || source.own.some((own) => own.name === name)) return;
    const application = runtime.applications.find((each) => each.name === name);
    if (application === undefined) {
      throw new InputError(`${by} needs ${name}, which the target's runtime does not have`, {
        hint: ['crypto', 'ssl', 'ssh'].includes(name)
          ? 'build the runtime with OpenSSL, as `ship --target` does'
          : `build the runtime with ${name}, or take ${name} out of the application`,
      });
    }
    needed.set(name, application);
    if (!fits) for (const dependency of application.dependencies) need(dependency, name);
  };
  for (const { name } of source.applications) need(name, source.name);
  return [...needed.values()];
}

/** The modules in one folder of `root`, by their paths from `root`. */
export function beamsIn(root: string, folder: string = 'ebin'): string[] {
  return listFolder(join(root, folder)).flatMap(({ name }) => (name.endsWith('.beam') ? `${folder}/${name}` : []));
}

/** Gives the tool's copy of an application the runtime's code. A module that the project has replaced stays. */
function refit(copy: string, original: string, builders: string | undefined, runtime: Runtime, context: Context): void {
  const files = beamsIn(copy).filter((path) => existsSync(join(original, path)));
  const [wanted, taken] = [original, builders].map((folder) =>
    folder ? fingerprint({ beams: { folder, files } }, context).beams : undefined,
  );
  for (const path of files.filter((each) => taken?.[each] !== wanted?.[each])) {
    const made = readFileSync(join(copy, path));
    const like = (folder: string): Buffer => strippedLike(readFileSync(join(folder, path)), made);
    const isReplaced = builders && existsSync(join(builders, path)) && like(builders) !== made;
    if (!isReplaced) writeFileSync(join(copy, path), like(original));
  }
  for (const { path } of findMachineCode(copy, runtime)) rmSync(join(copy, path));
}

/** The tool's ERTS is for the build machine. What an overlay has put beside it stays. */
function replaceErts(source: Source, runtime: Runtime, erlang: string | undefined, dir: string): void {
  const made = join(dir, `erts-${source.ertsVersion}`);
  const native = findMachineCode(made, runtime).map(({ path }) => path);
  const isOtps = (path: string): boolean =>
    native.includes(path) ||
    /^bin\/(erl|start|start_erl|.*\.(src|ini))$/.test(path) ||
    [join(runtime.root, runtime.binFolder, '..'), join(erlang ?? runtime.root, `erts-${source.ertsVersion}`)].some(
      (erts) => existsSync(join(erts, path)),
    );
  const added = walk(made).filter(({ path, kind }) => kind === 'file' && !isOtps(path));
  const kept = `${made}.kept`;
  for (const { path } of added) copyResolved(join(made, path), join(kept, path));
  for (const { name } of listFolder(dir)) if (/^erts-[\d.]+$/.test(name)) rmSync(join(dir, name), { recursive: true });
  copyResolved(kept, join(dir, `erts-${runtime.ertsVersion}`));
  rmSync(kept, { recursive: true, force: true });
  // The compilers' and the analysers' front ends stay behind.
  const isNeeded = (path: string): boolean => path === '' || runtime.service.ertsFiles.test(path);
  copyResolved(join(runtime.root, runtime.binFolder), join(dir, runtime.binFolder), isNeeded);
}

/** Puts the runtime's ERTS and `libraries` in a copy of a release. `erlang` made the release, if that is known. */
export function replaceOtp(
  source: Source,
  runtime: Runtime,
  libraries: Application[],
  erlang: string | undefined,
  dir: string,
  context: Context,
): void {
  const listed = source.applications.map(folderOf).map((folder) => join(dir, folder));
  // Where the release has no copy of an application, its first module shows how the project wants them stripped.
  const [model] = listed.flatMap((folder) =>
    beamsIn(folder)
      .slice(0, 1)
      .map((path) => readFileSync(join(folder, path))),
  );
  for (const application of libraries) {
    const [copy, original] = [join(dir, application.folder), join(runtime.root, application.folder)];
    if (existsSync(copy)) refit(copy, original, erlang && join(erlang, application.folder), runtime, context);
    else {
      const others = source.applications.filter(({ name }) => name === application.name).map(folderOf);
      for (const folder of others) rmSync(join(dir, folder), { recursive: true, force: true });
      for (const part of source.language === 'elixir' ? ['ebin'] : ['ebin', 'include'])
        copyResolved(join(original, part), join(copy, part));
      for (const path of beamsIn(copy))
        if (model) writeFileSync(join(copy, path), strippedLike(readFileSync(join(copy, path)), model));
    }
    copyResolved(join(original, 'priv'), join(copy, 'priv'), (path) => !buildLeftovers.test(path));
  }
  replaceErts(source, runtime, erlang, dir);
  // For escript and a plain erl.
  const boots = join(runtime.root, 'releases', runtime.name);
  for (const [from, to] of [
    ['no_dot_erlang', 'no_dot_erlang'],
    ['start_clean', 'start'],
  ]) {
    if (!existsSync(join(dir, `bin/${to}.boot`)) || !fitsRuntime(source, runtime))
      copyResolved(join(boots, `${from}.boot`), join(dir, `bin/${to}.boot`));
  }
}
