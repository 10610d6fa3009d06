import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Launcher } from '../../release/launch/launcher.js';
import type { Release } from '../../release/layout/read.js';
import type { Command } from '../../system/exec/command.js';
import type { Manifest } from '../source/manifest.js';

/** The command that runs one of a bundle's start scripts. */
export type ScriptRunner = (name: string, args: string[]) => Command;

/** How the bundle's own scripts run under a launcher on this machine. There is none for a remote one. */
export function scriptRunner(release: Release, manifest: Manifest, launcher: Launcher): ScriptRunner | undefined {
  const { local } = launcher;
  if (release.platform === 'windows') {
    const {
      file,
      args: [erl = ''],
      env,
    } = launcher.erl([]);
    return (name, args) => ({ file, args: ['cmd', '/c', erl.replace(/erl\.exe$/, `${name}.cmd`), ...args], env });
  }
  if (local === undefined) return undefined;
  // The scripts follow links to find their bundle, so the launcher's shadow needs copies.
  for (const path of [...manifest.commands.map((name) => `bin/${name}`), `${release.binFolder}/erl`]) {
    rmSync(join(local.root, path));
    copyFileSync(join(release.root, path), join(local.root, path));
  }
  const env = {
    ...Object.fromEntries(
      Object.keys(process.env).flatMap((name) => (name.startsWith('RELEASE_') ? [[name, undefined]] : [])),
    ),
    ...local.env,
    // Not the /etc of this machine.
    RELEASE_CONFIG_DIR: join(local.root, 'releases', release.name),
  };
  return (name, args) => ({ file: join(local.root, 'bin', name), args, env });
}

/** Runs a script on a remote machine, from an erl there that passes its output and its status on. */
export function remoteScript(launcher: Launcher, name: string, args: string[]): Command {
  const relay = `
    [Name | Args] = init:get_plain_arguments(),
    Script = filename:join([code:root_dir(), "bin", Name]),
    open_port({spawn_executable, Script}, [{args, Args}, exit_status, stderr_to_stdout]),
    (fun Relay() -> receive {_, {data, Text}} -> io:put_chars(Text), Relay(); {_, {exit_status, N}} -> halt(N) end end)().`;
  return launcher.erl(['-noinput', '-eval', relay.replace(/\s+/g, ' '), '-extra', name, ...args]);
}
