import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { debianSuites } from '../otp/releases.js';
import { withApt } from '../system/debian/apt.js';
import { unpackPackage } from '../system/debian/packages.js';
import { ownArchitecture } from '../system/debian/repositories.js';
import type { Environment } from '../system/exec/command.js';
import { attempt } from '../system/exec/process.js';
import { findProgram } from '../system/exec/tools.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError, StepError } from '../system/report/errors.js';
import { execute } from '../system/tasks/execute.js';
import { folderTask } from '../system/tasks/stored.js';

/** The oldest rebar3 that works on each OTP release, by its minor version. */
const oldestRebar: Record<number, number> = { 26: 22, 27: 23, 28: 25, 29: 26 };

const packages = {
  rebar3: { names: ['rebar3'], bin: 'usr/bin' },
  elixir: { names: ['elixir', 'erlang-hex'], bin: 'usr/lib/elixir/bin' },
};

type Supplied = keyof typeof packages;

/** Whether the machine's own runs on the Erlang in `env`, and is meant for its release. */
async function fits(name: Supplied, major: number, env: Environment): Promise<boolean> {
  if (findProgram(name, env.PATH) === undefined) return false;
  const { exitCode, stdout } = await attempt(name, ['--version'], { env, cwd: '/', timeout: 60_000 });
  if (exitCode !== 0) return false;
  if (name === 'rebar3') return Number(/^rebar 3\.(\d+)/m.exec(stdout)?.[1] ?? Infinity) >= (oldestRebar[major] ?? 0);
  const compiledWith = Number(/compiled with (?:Erlang\/)?OTP (\d+)/.exec(stdout)?.[1]);
  return major - 2 <= compiledWith && compiledWith <= major;
}

/** Debian's package for the newest OTP that is no newer than `major`. It is all Erlang code, and is unpacked into the cache. */
function unpackTool(name: Supplied, major: number, context: Context): Promise<string> {
  const suite = Object.entries(debianSuites).findLast(([release]) => Number(release) <= major)?.[1];
  const { names, bin } = packages[name];
  const fill = async (root: string): Promise<void> => {
    note(context, `Fetching ${name} for OTP ${major} from Debian's ${suite}`);
    await withApt(
      `${name} for OTP ${major}`,
      { suite, architecture: await ownArchitecture() },
      context,
      async (apt) => {
        if (!(await apt.has(name))) {
          throw new InputError(`Debian has no ${name} for OTP ${major}`, {
            hint: `put one on PATH that runs on OTP ${major}`,
          });
        }
        await unpackPackage(apt, name, root);
        for (const other of names.slice(1)) {
          // Only a project with dependencies from Hex needs it, and mix can fetch it too.
          await unpackPackage(apt, other, root).catch((error) =>
            error instanceof StepError ? undefined : Promise.reject(error),
          );
        }
      },
    );
  };
  const read = (path: string): string | undefined => (existsSync(join(path, bin, name)) ? path : undefined);
  return execute(
    folderTask({ title: `Fetch Debian's ${name}`, id: `debian-${suite}-${name}-program`, read, fill }),
    context,
  );
}

/** `env`, with a rebar3 or an Elixir for OTP `major` on its PATH. */
export async function withTool(
  name: Supplied,
  major: number,
  env: Environment,
  context: Context,
): Promise<Environment> {
  if (await fits(name, major, env)) return env;
  const root = await unpackTool(name, major, context);
  const PATH = `${join(root, packages[name].bin)}:${env.PATH}`;
  // The archives in the user's own folder are for the user's own Elixir.
  return {
    ...env,
    PATH,
    ...(name === 'elixir' && { MIX_HOME: join(root, 'home'), ERL_LIBS: join(root, 'usr/lib/erlang/lib') }),
  };
}
