import { rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findBinaries } from '../../../readers/elf/binaries.js';
import { execScript, installOverlay, lastFlags } from '../../../release/launch/scripts.js';
import { makeShadow } from '../../../release/launch/shadow.js';
import type { Launcher, LaunchSite } from '../../../release/launch/types.js';
import type { Command } from '../../../system/exec/command.js';
import { openScope } from '../../../system/exec/group.js';
import { InputError } from '../../../system/report/errors.js';
import { jitFlags } from '../../../target/jit.js';
import type { Runner } from '../../../target/runner.js';
import { canRunFrom, makeListableFolder } from './qemu-faults.js';

export function requireExecutable(folder: string): void {
  if (canRunFrom(folder)) return;
  throw new InputError(`programs cannot run from ${dirname(folder)}`, {
    hint: 'set TMPDIR to a folder without noexec',
  });
}

/** Starts a release on this machine, through a shadow of it in which every program is a script that uses the runner. */
export function localLauncher({ release, folder, env, flags }: LaunchSite, runner: Runner): Launcher {
  requireExecutable(folder);
  const emulated = runner.kind !== 'native';
  const listable = emulated && release.elf ? makeListableFolder(release.elf) : undefined;
  const root = join(listable ?? folder, 'root');
  const jit = emulated ? jitFlags(release.emulator) : '';
  const overlay = installOverlay(release, root);
  for (const { path, elf } of findBinaries(release.root).binaries) {
    if (!elf.isProgram || overlay.has(path)) continue;
    overlay.set(path, { script: execScript([...runner.words(elf), elf.path]) });
  }
  makeShadow(release.root, root, overlay, { scripts: join(folder, 'scripts'), everyFolder: listable !== undefined });

  const erl = join(root, 'bin/erl');
  const scope = openScope();
  const fullEnv = {
    ...env,
    ...scope.env,
    ERL_AFLAGS: lastFlags(jit, env.ERL_AFLAGS),
    ERL_ZFLAGS: lastFlags(flags, env.ERL_ZFLAGS),
    // These programs would look for erl beside their real selves.
    ...Object.fromEntries(['ERLC', 'ESCRIPT', 'DIALYZER', 'TYPER'].map((name) => [`${name}_EMULATOR`, erl])),
  };
  return {
    label: runner.label,
    listable,
    erl: (args: string[]): Command => ({ file: erl, args, env: fullEnv }),
    share: async (path: string): Promise<string> => resolve(path),
    close: async (): Promise<void> => {
      scope.close();
      if (listable) rmSync(listable, { recursive: true, force: true });
    },
  };
}
