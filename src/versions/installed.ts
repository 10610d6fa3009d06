import { dirname } from 'node:path';
import type { Environment } from '../system/exec/command.js';
import { attempt } from '../system/exec/process.js';
import { findProgram } from '../system/exec/tools.js';
import type { Context } from '../system/report/context.js';
import { execute } from '../system/tasks/execute.js';
import { valueTask } from '../system/tasks/stored.js';
import type { Pinnable } from './pins.js';

/** A program of this machine. It has no version if it does not run. */
export interface Installed {
  program: string;
  version?: string;
  /** For Elixir, the OTP release that compiled it. */
  otp?: number;
}

const printOtpVersion: string =
  'io:put_chars(["OTP ", element(2, file:read_file(filename:join([code:root_dir(), releases, erlang:system_info(otp_release), "OTP_VERSION"])))]), halt().';

/** What the tool in `bin`, or else on the PATH of `env`, says of itself in a project's folder. */
export async function askInstalled(
  tool: Pinnable,
  bin: string | undefined,
  cwd: string,
  env: Environment,
  context: Context,
): Promise<Installed | undefined> {
  const program = findProgram(tool === 'erlang' ? 'erl' : tool, bin ?? env.PATH);
  if (program === undefined) return undefined;
  // The shims of asdf and mise stand for another program in each folder.
  const isShim = dirname(program).endsWith('/shims');
  const task = valueTask({
    title: `Ask ${program} for its version`,
    id: `version-of-${tool}`,
    kind: 'query',
    inputs: {
      'the programs': { tools: [program, 'erl'], path: env.PATH },
      "Erlang's settings": { value: ['ERL_AFLAGS', 'ERL_FLAGS', 'ERL_LIBS'].map((name) => process.env[name]) },
    },
    // rebar3 is one file, so on the same Erlang it fails in the same way. The others may have been repaired.
    holds: ({ version }: Omit<Installed, 'program'>): boolean =>
      (version !== undefined || tool === 'rebar3') && !isShim,
    run: async ({ signal }) => {
      const args = tool === 'erlang' ? ['-boot', 'no_dot_erlang', '-noinput', '-eval', printOtpVersion] : ['--version'];
      // rebar3 would load the plugins of a project that it starts in.
      const options = { env: { ...env, ERL_CRASH_DUMP_SECONDS: '0', REBAR_CONFIG: '/dev/null' }, signal };
      const { exitCode, stdout } = await attempt(program, args, {
        ...options,
        cwd: isShim ? cwd : '/',
        timeout: 60_000,
      });
      const version = /^(?:OTP|Elixir|rebar|gleam) (\d[\w.-]*)/m.exec(stdout)?.[1];
      const otp = Number(/compiled with (?:Erlang\/)?OTP (\d+)/.exec(stdout)?.[1]) || undefined;
      return exitCode === 0 ? { version, otp } : {};
    },
  });
  return { ...(await execute(task, context)), program };
}
