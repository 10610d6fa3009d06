import { randomUUID, scryptSync } from 'node:crypto';
import { existsSync, mkdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { managedPath } from '../../otp/managed.js';
import { compilerVariables, confOf } from '../../release/runtime/variables.js';
import { currentDigest } from '../../system/cache/digests.js';
import type { Environment } from '../../system/exec/command.js';
import { withLock } from '../../system/exec/lock.js';
import { attempt } from '../../system/exec/process.js';
import { findProgram, requireTools } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import { digestOf } from '../../system/files/digest.js';
import { stampOf } from '../../system/files/stamp.js';
import { listFolder } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { portabilitySuffix } from '../../target/portability.js';
import { readSysroot } from '../../toolchain/roots/manifest.js';
import { toolsFor } from '../../toolchain/tools.js';
import { installedTwin, toolApplications } from '../compile/erlang.js';
import { buildLibraries } from '../native/libraries.js';
import { findMachineCode } from '../native/machine-code.js';
import type { Runtime } from '../runtime/platform.js';
import { firstPresent } from '../source/files.js';
import { folderOf, readUsersRelease } from '../source/read-release.js';
import { buildCopy, stateFile } from './copy.js';
import { identify, toolsIn } from './detect.js';
import { erlangEnvironment, projectEnvironment } from './environment.js';
import { startJob } from './job.js';
import { childrenOf } from './originals.js';
import { programOf } from './program.js';
import type { Report } from './recipes.js';
import { recipes } from './recipes.js';
import type { Built, ProjectRequest, ToolName } from './types.js';

type Use<T> = (built: Built) => Promise<T>;

async function erlangFor(runtime: Runtime): Promise<string> {
  return ((await installedTwin(runtime, toolApplications)) ?? (await runtime.hostErlang.make())).root;
}

function fromReport(report: Report, { main }: ProjectRequest): Pick<Built, 'release' | 'program' | 'generated'> {
  const [release = ''] = report.release ?? [];
  return { release, program: programOf(release, report, main), generated: report.generated !== undefined };
}

/** Changes with anything that a build may depend on, besides the project's files. */
function buildKey(
  { out: _out, ...request }: ProjectRequest,
  runtime: Runtime,
  env: Environment,
  more: unknown,
): string {
  const { _: _program, OLDPWD: _last, SHLVL: _depth, ...variables } = { ...process.env, ...env };
  const compilers = compilerVariables(confOf(runtime, runtime.provenance));
  const programs = ['erl', 'rebar3', 'elixir', 'make', compilers.CC?.split(' ')[0] ?? '']
    .flatMap((name) => findProgram(name, env.PATH) ?? [])
    .map((file) => stampOf(statSync(file)));
  const ours = childrenOf(assetPath('templates', 'project')).map(currentDigest);
  const facts = JSON.stringify([request, variables, compilers, programs, ours, currentDigest(runtime.emulator), more]);
  // The key is stored, and a quick digest would let a password among the variables be guessed.
  return scryptSync(facts, 'project', 16).toString('hex');
}

function claim(work: string): void {
  const names = listFolder(work).map(({ name }) => name);
  // The copies of earlier versions had this file, and another layout.
  if (names.includes('built-for.json')) rmSync(work, { recursive: true });
  else if (names.length > 0 && !names.includes(stateFile)) {
    throw new InputError(`${work} is in the way of the project's copy`, {
      hint: 'move it, or run from another folder',
    });
  }
  if (!existsSync(join(work, stateFile))) writeAtomically(join(work, stateFile), '{}');
}

/** rebar3 ignores C sources unless it is told of them, and no release of the project's own says that this is meant. */
function refuseUncompiled(project: string, { release = [], generated = [] }: Report, runtime: Runtime): void {
  if (generated.length === 0 || !existsSync(join(project, 'c_src'))) return;
  const folders = release.flatMap((folder) => childrenOf(join(folder, 'lib')));
  const own = folders.filter((folder) => basename(folder).startsWith(`${generated[0]}-`));
  if (own.some((folder) => findMachineCode(folder, runtime).length > 0)) return;
  throw new InputError(`nothing has compiled ${join(project, 'c_src')}`, {
    hint: 'give rebar.config a compile hook or the plugin pc; or, to ship without it, describe a release there',
  });
}

async function withProject<T>(
  project: string,
  tool: ToolName,
  request: ProjectRequest,
  runtime: Runtime,
  context: Context,
  use: Use<T>,
): Promise<T> {
  const conf = confOf(runtime, runtime.provenance);
  const needed = [...['make', 'git'].map((name) => ({ name, packages: [name] })), ...toolsFor(conf, undefined, false)];
  await requireTools(needed, context);
  const erlang = await erlangFor(runtime);
  const libraries = await buildLibraries(request.libraries ?? [], conf, context);
  const roots = libraries.map(({ root }) => root);
  const name = basename(project);
  const label = (runtime.target?.name ?? conf.host ?? 'native') + portabilitySuffix(conf.portability ?? {});
  const place = managedPath(
    `app-${name.replace(/[^\w.-]/g, '_')}-${digestOf(project).slice(0, 6)}-${label}`,
    context.cache,
  );
  return withLock(place, place, context, async () => {
    claim(place);
    // The tools report real paths.
    const work = realpathSync(place);
    const top = join(work, 'copy');
    const env = projectEnvironment(runtime, erlang, roots, work, context.jobs);
    const site = { tool, name, folder: top + project, work, top, env };
    const job = await startJob(site, request, runtime, context);
    // A NIF may link the sysroot's OpenSSL, which is updated in place.
    const sysroot = readSysroot(conf.variables.erl_xcomp_sysroot ?? '')?.digest;
    const key = context.cache.reuse
      ? buildKey(request, runtime, env, [tool, job.profile, roots, sysroot])
      : randomUUID();
    const skipped = [work, context.cache.root, ...(request.out ? [resolve(request.out)] : [])];
    const report = await buildCopy(project, site, job, key, skipped);
    refuseUncompiled(project, report, runtime);
    for (const file of report.readyMade ?? []) note(context, `${tool} does not build ${file}, so it is taken as it is`);
    return use({ ...fromReport(report, request), project, erlang, libraries });
  });
}

/** Has rebar3 make a release of the applications that an escript uses. */
async function withEscript<T>(
  script: string,
  request: ProjectRequest,
  runtime: Runtime,
  context: Context,
  use: Use<T>,
): Promise<T> {
  const erlang = await erlangFor(runtime);
  const name = basename(script)
    .replace(/\.(escript|erl)$/, '')
    .replace(/\W/g, '_');
  const present = runtime.applications.map((each) => each.name);
  const usable = runtime.applications
    .filter((each) => each.name !== 'erts' && each.dependencies.every((other) => present.includes(other)))
    .map((each) => each.name);
  return withScratchFolder(async (work) => {
    const folder = join(work, name);
    mkdirSync(folder);
    const env = erlangEnvironment(erlang, context.jobs);
    const args = [assetPath('templates', 'project', 'wrap.escript'), script, name, ...usable];
    if ((await attempt(join(erlang, 'bin/escript'), args, { cwd: folder, env })).exitCode !== 0) {
      throw new InputError(`OTP ${runtime.otpVersion} cannot read this escript`, {
        file: script,
        hint: '`escript -s FILE` shows why',
      });
    }
    const job = await startJob({ tool: 'rebar3', name, folder, work, top: work, env }, request, runtime, context);
    const report = { ...(await recipes.rebar3.build(job, {})), escript: [script] };
    return use({ ...fromReport(report, { path: script }), project: dirname(script), erlang, libraries: [] });
  });
}

function hasForeignCode(release: string, runtime: Runtime): boolean {
  return readUsersRelease(release, release)
    .own.flatMap((each) => firstPresent(join(release, folderOf(each)), ['priv']) ?? [])
    .some((priv) => findMachineCode(realpathSync(priv), runtime).some(({ foreign }) => foreign));
}

/** Makes a tool's release of whatever `--app` names, and hands that to `use` while nothing else can change it. */
export async function withRelease<T>(
  request: ProjectRequest,
  runtime: Runtime,
  context: Context,
  use: Use<T>,
): Promise<T> {
  const { kind, path } = identify(request);
  if (kind === 'escript') return withEscript(path, request, runtime, context, use);
  if (kind !== 'release') return withProject(path, kind, request, runtime, context, use);

  const [, project = path, profiles, releaseName] = /^(.*)\/(?:_build\/([^/]+)\/rel|_rel)\/([^/]+)$/.exec(path) ?? [];
  const isMix = childrenOf(join(path, 'releases')).some((folder) => existsSync(join(folder, 'elixir')));
  const tool = isMix ? 'mix' : profiles ? 'rebar3' : 'erlang.mk';
  if (project === path || !toolsIn(project).includes(tool) || !hasForeignCode(path, runtime)) {
    return use({ release: path, project, libraries: [], program: programOf(path, {}, request.main) });
  }
  note(context, `${releaseName} has native code for another machine, so its project is built again`);
  const settings = { ...request, profile: profiles?.replaceAll('+', ','), releaseName };
  return withProject(project, tool, settings, runtime, context, use);
}
