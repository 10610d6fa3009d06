import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { skipped } from '../../release/checks/check.js';
import { withLauncher } from '../../release/launch/launcher.js';
import { shellQuote } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { type Context, note } from '../../system/report/context.js';
import { watchNode } from './node.js';
import type { Trial, TrialPlan } from './trial.js';
import { applicationVariables } from './variables.js';

/** Runs a script with no variables but those that keep the node private and find it afterwards, and passes its output and status on. */
const relay: string = `
  Kept = [Name ++ "=" ++ os:getenv(Name, "") || Name <- ["PATH", "HOME", "ERL_EPMD_PORT", "OTP_CROSS_LAUNCH"]],
  Args = ["-i"] ++ Kept ++ ["sh"] ++ init:get_plain_arguments() ++ [code:root_dir()],
  open_port({spawn_executable, os:find_executable("env")}, [{args, Args}, exit_status, stderr_to_stdout]),
  (fun Relay() -> receive {_, {data, Text}} -> io:put_chars(Text), Relay(); {_, {exit_status, N}} -> halt(N) end end)().`;

/** Starts a throwaway copy of a bundle on the machine behind a remote shell, and stops it. */
export function runRemoteTrial({ release, manifest, request, platform }: TrialPlan, context: Context): Promise<Trial> {
  const env = { LANG: 'C.UTF-8', ERL_CRASH_DUMP_SECONDS: '0', ...applicationVariables(release, request.env) };
  return withLauncher(platform, release, request, context, (launcher) =>
    withScratchFolder(async (folder) => {
      note(context, `Starting a copy of ${manifest.name} on ${launcher.label}, with no sandbox`);
      const booted = await launcher.share(assetPath('templates', 'service', 'booted.script'));
      // In a file, the values show in no list of processes.
      const lines = [
        'export RELEASE_WORKING_DIR="$HOME"',
        ...Object.entries(env).map(([name, value]) => `export ${name}=${shellQuote(value)}`),
        `exec "$1/bin/${manifest.control}" start -run file eval ${shellQuote(booted)} </dev/null`,
      ];
      writeFileSync(join(folder, 'start.sh'), `${lines.join('\n')}\n`, { mode: 0o600 });
      const script = await launcher.share(join(folder, 'start.sh'));
      const command = launcher.erl(['-noinput', '-eval', relay.replace(/\s+/g, ' '), '-extra', script]);
      const node = await watchNode(command, env, request, context);
      const smoke = request.smoke && skipped('smoke', 'it cannot be run on a remote machine');
      return { ...node, label: launcher.label, env, smoke, writes: [] };
    }),
  );
}
