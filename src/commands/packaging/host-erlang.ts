import { cpSync, existsSync } from 'node:fs';
import { cpus, hostname } from 'node:os';
import { join } from 'node:path';
import { toolApplications } from '../../app/compile/erlang.js';
import type { HostErlang } from '../../app/runtime/platform.js';
import { releaseTask } from '../../build/pipeline.js';
import type { BuildRecord } from '../../build/release/record.js';
import type { BuildTools } from '../../build/tracking/session.js';
import { type Release, readRelease } from '../../release/layout/read.js';
import { cachePath } from '../../system/cache/location.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { attempt } from '../../system/exec/process.js';
import { type Context, explain, note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { execute } from '../../system/tasks/execute.js';
import { fingerprint, type Inputs, keyOf } from '../../system/tasks/fingerprint.js';
import { folderTask, valueTask } from '../../system/tasks/stored.js';
import type { Task } from '../../system/tasks/task.js';
import { isNative } from '../../target/runner.js';
import { targets } from '../../target/table.js';
import { platforms } from '../registry/platforms.js';
import { confRequestOf } from '../resolve/conf.js';
import { sourceChoice } from '../resolve/source.js';

// It only compiles, so it is made cheaply, and without the applications that need more of this machine.
const cheaply: string[] = [
  '--enable-deterministic-build',
  'CFLAGS=-O1',
  'CXXFLAGS=-O0',
  '--without-wx',
  '--without-odbc',
];

function readInstalled(folder: string): Release | undefined {
  return existsSync(join(folder, 'bin/erl')) ? readRelease(folder) : undefined;
}

/** An installed copy, in the cache, of the release in the folder that `find` gives. */
function erlangTask(
  id: string,
  inputs: Inputs,
  find: (context: Context) => Promise<string>,
  path?: string,
): Task<Release> {
  const fill = async (folder: string, context: Context, prefix: string): Promise<void> => {
    cpSync(await find(context), folder, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
    await platforms.unix.install(readRelease(folder), prefix, 'minimal', context);
  };
  return folderTask({ id, title: "Install an Erlang for the project's tool", inputs, fill, read: readInstalled, path });
}

/** A release that runs on this machine, made ready to. `key` stands for its files, where they have one. */
function installedErlangTask({ root }: Release, key?: string): Task<Release> {
  return erlangTask('erlang', { 'the runtime': key ? { value: key } : { folder: root } }, async () => root);
}

/** The runtime itself, if this machine runs it as it is and it has what build tools use. */
export async function runtimeItself(
  runtime: Release & { digest?: string },
  context: Context,
): Promise<Release | undefined> {
  const { elf, applications, digest } = runtime;
  const complete = toolApplications.every((wanted) => applications.some(({ name }) => name === wanted));
  if (!complete || !elf || !isNative(elf) || !existsSync(elf.interpreter ?? '')) return undefined;
  const erlang = await execute(installedErlangTask(runtime, digest), context);
  // It may need a newer CPU than this machine has, or libraries that only its sysroot has.
  const args = ['-noinput', '-boot', 'no_dot_erlang', '-eval', 'crypto:info_lib(), halt().'];
  const trial = valueTask({
    ...{ title: 'Start the runtime on this machine', id: 'runtime-starts', kind: 'query' },
    inputs: { 'the runtime': { value: erlang.root }, 'this machine': { value: [hostname(), cpus()[0]?.model] } },
    run: async () =>
      (await attempt(join(erlang.root, 'bin/erl'), args, { env: { ERL_CRASH_DUMP_SECONDS: '0' } })).exitCode === 0,
    holds: (starts) => starts,
  });
  if (await execute(trial, context)) return erlang;
  explain(context, `${runtime.root} does not start here, so it cannot run the project's tool`);
  return undefined;
}

/** `otp` is the source that the runtime was built from, as `--otp` takes it. */
export function hostErlangFor(
  runtime: Release & { digest?: string },
  record: BuildRecord | undefined,
  otp: string | undefined,
  buildTools: BuildTools,
  context: Context,
): HostErlang {
  const { otpVersion } = runtime;
  const accept = (version: string): void => {
    if (version === otpVersion) return;
    const problem = `the project's tool needs an OTP ${otpVersion} for this machine, but the source is OTP ${version}`;
    throw new InputError(problem, { hint: "name the runtime's source with --otp" });
  };
  const build = async (own: Context): Promise<string> => {
    const target = targets.find(({ libc, libcFolder }) => libc === 'glibc' && libcFolder === '/');
    note(own, `Making OTP ${otpVersion} for this machine, to run the project's build tool`);
    const conf = { ...confRequestOf({ target: target?.name, args: cheaply }), stripped: true, forTools: true };
    const job = {
      source: sourceChoice(otp),
      conf,
      size: 'all' as const,
      workName: 'host-erlang',
      shared: true,
      accept,
    };
    return (await execute(releaseTask(job, buildTools), own)).dir;
  };
  // It is the same for every target that is built from one source.
  const inputs = {
    "OTP's source": { value: [otpVersion, record?.origin] },
    'this machine': { value: [process.arch, ownSuite()] },
    'the recipe': { value: cheaply },
  };
  const path = cachePath(context.cache, 'sysroots', `host-erlang-${keyOf(fingerprint(inputs, context)).slice(0, 16)}`);
  const built = erlangTask('host-erlang', inputs, build, path);
  return {
    find: (): Release | undefined => readInstalled(path),
    make: async (): Promise<Release> => (await runtimeItself(runtime, context)) ?? execute(built, context),
  };
}
