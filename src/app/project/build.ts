import { existsSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { managedPath } from '../../otp/managed.js';
import { compilerVariables, confOf } from '../../release/runtime/variables.js';
import { attempt } from '../../system/exec/process.js';
import { assetPath } from '../../system/files/assets.js';
import { digestOf } from '../../system/files/digest.js';
import { type Context, note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { fingerprint, type Inputs } from '../../system/tasks/fingerprint.js';
import type { Task } from '../../system/tasks/task.js';
import { portabilitySuffix } from '../../target/portability.js';
import { compileCommandInputs } from '../../toolchain/identity/inputs.js';
import { readSysroot } from '../../toolchain/roots/manifest.js';
import type { UsedTool } from '../../versions/supply.js';
import { installedTwin, toolApplications } from '../compile/erlang.js';
import type { ApplicationRequest, ToolName } from '../config/settings.js';
import { buildLibraries, type NativeLibrary } from '../native/libraries.js';
import { findMachineCode } from '../native/machine-code.js';
import type { Runtime } from '../runtime/platform.js';
import { childrenOf, firstPresent } from '../source/files.js';
import { folderOf, readUsersRelease } from '../source/read-release.js';
import { buildCopy } from './copy.js';
import { identify, toolsIn } from './detect.js';
import { projectEnvironment } from './environment.js';
import { type Job, type Report, startJob } from './job.js';
import { recipes } from './recipes.js';

/** A release that the project's tool has made. */
export interface Built {
  /** Its `release` is the folder, which is only to be read. */
  report: Report;
  /** The user's folder, for its licence file and the modes of its configuration files. */
  project: string;
  /** The root of the Erlang that built it. A ready release has none. */
  erlang?: string;
  libraries?: NativeLibrary[];
  tools?: UsedTool[];
}

/** All that a build may depend on, besides the project's files. */
async function settingsOf(job: Job, request: ApplicationRequest, runtime: Runtime, roots: string[]): Promise<Inputs> {
  const conf = confOf(runtime, runtime.provenance);
  const { CC, CXX } = compilerVariables(conf);
  return {
    ...(await compileCommandInputs('the compiler', ['sh', '-c', `${CC} "$@"`, 'sh'], job.env)),
    'its settings': { value: [job.tool, job.profile, job.releaseName, request.build] },
    // A shell sets these three for each command.
    'the environment': { variables: { ...process.env, ...job.env, _: '', OLDPWD: '', SHLVL: '' } },
    'the tools': { tools: ['erl', 'rebar3', 'elixir', 'gleam', 'make', 'cargo', 'rustc'], path: job.env.PATH },
    'otp-cross': { paths: [assetPath('templates', 'project'), join(job.work, 'bin')] },
    'the runtime': { folder: dirname(runtime.emulator), files: [basename(runtime.emulator)] },
    // A NIF may link the sysroot's OpenSSL, which is updated in place.
    'the C libraries': { value: [CC, CXX, roots, readSysroot(conf.variables.erl_xcomp_sysroot ?? '')?.digest] },
  };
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

/** Has rebar3 make a release of the applications that an escript uses. */
async function wrapEscript(job: Job, runtime: Runtime): Promise<Report> {
  const { project: script, folder: cwd, env } = job;
  const name = job.name.replace(/\.(escript|erl)$/, '').replace(/\W/g, '_');
  const usable = job.applications.map((each) => each.name);
  rmSync(job.top, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true, mode: 0o700 });
  const args = [assetPath('templates', 'project', 'wrap.escript'), script, name, ...usable];
  if ((await attempt('escript', args, { cwd, env })).exitCode !== 0) {
    throw new InputError(`OTP ${runtime.otpVersion} cannot read this escript`, {
      file: script,
      hint: '`escript -s FILE` shows why',
    });
  }
  return { ...(await recipes.rebar3.build(job, {})), escript: [script] };
}

function projectTask(
  project: string,
  kind: ToolName | 'escript',
  request: ApplicationRequest,
  runtime: Runtime,
  { cache }: Context,
): Task<Built> {
  const [name, conf] = [basename(project), confOf(runtime, runtime.provenance)];
  const label = (runtime.target?.name ?? conf.host ?? 'native') + portabilitySuffix(conf.portability ?? {});
  const place = managedPath(`app-${name.replace(/[^\w.-]/g, '_')}-${digestOf(project).slice(0, 6)}-${label}`, cache);
  const run = async (context: Context): Promise<Built> => {
    const erlang = ((await installedTwin(runtime, toolApplications)) ?? (await runtime.hostErlang.make())).root;
    const libraries = await buildLibraries(request.libraries ?? [], conf, context);
    const roots = libraries.map(({ root }) => root);
    mkdirSync(place, { recursive: true });
    // The tools report real paths.
    const work = realpathSync(place);
    const [top, skipped] = [join(work, 'copy'), [work, cache.root, ...(request.out ? [resolve(request.out)] : [])]];
    const env = projectEnvironment(runtime, erlang, roots, work, context.jobs, request.build?.env?.CARGO_BUILD_TARGET);
    const tool = kind === 'escript' ? 'rebar3' : kind;
    const job = await startJob(
      { tool, name, project, folder: top + project, work, top, skipped, env },
      request,
      runtime,
      context,
    );
    if (kind === 'escript')
      return { report: await wrapEscript(job, runtime), project: dirname(project), erlang, tools: job.tools };
    const report = await buildCopy(job, fingerprint(await settingsOf(job, request, runtime, roots), context), context);
    refuseUncompiled(project, report, runtime);
    return { report, project, erlang, libraries, tools: job.tools };
  };
  return { title: `Build ${name}`, lock: place, run };
}

function hasForeignCode(release: string, runtime: Runtime): boolean {
  return readUsersRelease(release, release)
    .own.flatMap((each) => firstPresent(join(release, folderOf(each)), ['priv']) ?? [])
    .some((priv) => findMachineCode(realpathSync(priv), runtime).some(({ foreign }) => foreign));
}

/** Makes a tool's release of whatever `--app` names. It stays as it is only while the task's lock is held. */
export function toolsReleaseTask(request: ApplicationRequest, runtime: Runtime, context: Context): Task<Built> {
  const { kind, path } = identify(request);
  if (kind !== 'release') return projectTask(path, kind, request, runtime, context);

  const [, project = path, profiles, releaseName] = /^(.*)\/(?:_build\/([^/]+)\/rel|_rel)\/([^/]+)$/.exec(path) ?? [];
  const isMix = childrenOf(join(path, 'releases')).some((folder) => existsSync(join(folder, 'elixir')));
  const tool = isMix ? 'mix' : profiles ? 'rebar3' : 'erlang.mk';
  if (project === path || !toolsIn(project).includes(tool) || !hasForeignCode(path, runtime))
    return { title: `Take ${basename(path)}`, run: async () => ({ report: { release: [path] }, project }) };
  note(context, `${releaseName} has native code for another machine, so its project is built again`);
  return projectTask(
    project,
    tool,
    { ...request, profile: profiles?.replaceAll('+', ','), releaseName },
    runtime,
    context,
  );
}
