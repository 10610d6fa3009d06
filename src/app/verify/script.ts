import type { Launcher } from '../../release/launch/types.js';
import type { Command } from '../../system/exec/command.js';

/** Runs a script on a remote machine, from an erl there that passes its output and its status on. */
export function remoteScript(launcher: Launcher, name: string, args: string[]): Command {
  const relay = `
    [Name | Args] = init:get_plain_arguments(),
    Script = filename:join([code:root_dir(), "bin", Name]),
    open_port({spawn_executable, Script}, [{args, Args}, exit_status, stderr_to_stdout]),
    (fun Relay() -> receive {_, {data, Text}} -> io:put_chars(Text), Relay(); {_, {exit_status, N}} -> halt(N) end end)().`;
  return launcher.erl(['-noinput', '-eval', relay.replace(/\s+/g, ' '), '-extra', name, ...args]);
}
