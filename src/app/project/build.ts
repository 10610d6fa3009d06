import { existsSync, readFileSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { managedPath, readVersioned } from '../../otp/managed.js';
import { majorOf } from '../../otp/releases.js';
import { atomOf } from '../../readers/terms/read.js';
import { withLock } from '../../system/exec/lock.js';
import { requireTools } from '../../system/exec/tools.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { digestOf } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { runSteps } from '../../system/steps/run.js';
import { portabilitySuffix } from '../../target/portability.js';
import { releaseKinds } from '../../target/systems.js';
import { toolsFor } from '../../toolchain/tools.js';
import { installedTwin, toolApplications } from '../compile/erlang.js';
import type { NativeLibrary } from '../native/libraries.js';
import { buildLibraries } from '../native/libraries.js';
import { findMachineCode } from '../native/machine-code.js';
import { compilerVariables, confOf } from '../native/variables.js';
import type { Runtime } from '../runtime/platform.js';
import { findLicense } from '../source/files.js';
import { readCompiled } from '../source/read-plain.js';
import { findRelFile, readUsersRelease } from '../source/read-release.js';
import { rebarSetting } from '../source/rebar.js';
import type { Source } from '../source/types.js';
import type { ProjectChoice, ToolName } from './detect.js';
import { projectEnvironment } from './environment.js';
import { explainTool } from './explain.js';
import { cleanCopy, mirrorProject } from './mirror.js';
import type { ProjectBuild, Recipe } from './recipes.js';
import { recipes } from './recipes.js';

/** What a project's own tool made of it. */
export interface BuiltProject {
  source: Source;
  libraries: NativeLibrary[];
}

function chooseOne(folders: string[], wanted: string | undefined, what: string, project: string): string {
  const names = folders.map((folder) => basename(folder));
  const chosen = folders[wanted === undefined ? (folders.length === 1 ? 0 : -1) : names.indexOf(wanted)];
  if (chosen !== undefined) return chosen;
  throw new InputError(
    `${project} has ${wanted === undefined ? `${folders.length} ${what}s` : `no ${what} ${wanted}`}`,
    {
      hint:
        names.length > 0
          ? `give --release-name ${names.join(' or ')}`
          : 'describe a release in its rebar.config, relx.config or mix.exs',
    },
  );
}

async function readResult(
  recipe: Recipe,
  { folder, profile, releaseName }: ProjectBuild,
  original: string,
): Promise<Source> {
  const releases = recipe
    .releaseParents(folder)
    .flatMap((parent) => listFolder(parent).map(({ name }) => join(parent, name)))
    .filter(findRelFile);
  if (releases.length > 0) {
    const release = chooseOne(releases, releaseName, 'release', original);
    return readUsersRelease(release, findRelFile(release) ?? '');
  }
  const main = releaseName ?? atomOf(rebarSetting(folder, 'escript_main_app'));
  const top = chooseOne(recipe.applications(folder, profile), main, 'application', original);
  const source = await readCompiled(top, folder);
  const file = recipe.escript?.(folder, profile, source.name);
  if (file === undefined) return source;
  const [, line = ''] = /^#!.*\n(?:%.*\n)?%%!(.*)/.exec(readFileSync(file, 'latin1')) ?? [];
  return { ...source, escript: { file, flags: line.split(/\s+/).filter(Boolean) } };
}

/** A NIF's makefile names it as on Linux, whatever it is compiled for. */
function renameLibraries({ own }: Source, runtime: Runtime): void {
  const { librarySuffix } = releaseKinds[runtime.platform];
  for (const priv of librarySuffix === '.so' ? [] : own.map(({ folder }) => join(folder, 'priv'))) {
    const made = existsSync(priv) ? findMachineCode(realpathSync(priv), runtime) : [];
    for (const { path } of made.filter((each) => !each.foreign && each.path.endsWith('.so'))) {
      renameSync(join(priv, path), join(priv, path.replace(/\.so$/, librarySuffix)));
    }
  }
}

/** Empties a work folder of what another runtime or compiler made. */
function claim(work: string, key: string): void {
  const marker = join(work, 'built-for.json');
  const { key: earlier } = readVersioned<{ key: string }>(marker);
  if (earlier === key) return;
  if (earlier === undefined && listFolder(work).length > 0) {
    throw new InputError(`${work} is in the way of the project's copy`, {
      hint: 'move it, or run from another folder',
    });
  }
  cleanCopy(work);
  rmSync(join(work, 'otp'), { recursive: true, force: true });
  writeAtomically(marker, JSON.stringify({ format: 1, key }));
}

/**
 * Builds a project with its own tool, in a copy that is kept for the next time, and hands the result to `use` while the
 * copy is locked. `outputs` are folders that are no part of the project, though they may lie in it.
 */
export async function withBuiltProject<T>(
  original: string,
  tool: ToolName,
  { profile = (tool === 'mix' && process.env.MIX_ENV) || 'prod', releaseName, libraries: names = [] }: ProjectChoice,
  outputs: string[],
  runtime: Runtime,
  context: Context,
  use: (built: BuiltProject) => Promise<T>,
): Promise<T> {
  const conf = confOf(runtime, runtime.provenance);
  const needed = [...['make', 'git'].map((name) => ({ name, packages: [name] })), ...toolsFor(conf, undefined, false)];
  await requireTools(needed, context);
  const erlang = (await installedTwin(runtime, toolApplications)) ?? (await runtime.hostErlang.make());
  const libraries = await buildLibraries(names, conf, context);
  const label = (runtime.target?.name ?? conf.host ?? 'native') + portabilitySuffix(conf.portability ?? {});
  const work = managedPath(
    `app-${basename(original).replace(/[^\w.-]/g, '_')}-${digestOf(original).slice(0, 6)}-${label}`,
    context.cache,
  );
  return withLock(work, work, context, async () => {
    const roots = libraries.map(({ root }) => root);
    claim(work, digestOf(JSON.stringify([runtime.otpVersion, erlang.root, compilerVariables(conf), roots])));
    const folder = mirrorProject(original, work, outputs);
    const env = projectEnvironment(runtime, erlang.root, roots, work, context.jobs);
    const [recipe, build] = [recipes[tool], { folder, profile, releaseName, major: majorOf(runtime.otpVersion), env }];
    for (const parent of recipe.releaseParents(folder)) rmSync(parent, { recursive: true, force: true });
    const commands = (await recipe.commands(build, context)).map((command) => ({ ...command, cwd: folder }));
    const step = { id: tool, title: `Build ${basename(original)} with ${tool} for ${label}`, work: commands };
    await runSteps([step], join(work, 'logs'), context, explainTool(folder, original));
    const made = await readResult(recipe, build, original);
    // The tool has compiled the C code.
    const source = {
      ...made,
      own: made.own.map((each) => ({ ...each, nativeFolder: undefined })),
      licenseFile: findLicense(folder),
    };
    renameLibraries(source, runtime);
    return use({ source, libraries });
  });
}
