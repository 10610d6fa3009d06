import { statSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterBoot } from '../../build/boot/make.js';
import type { Session } from '../../build/tracking/session.js';
import { createAtomically } from '../../system/files/atomic.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import type { Action } from '../../system/steps/step.js';
import { windowsBuild } from './build.js';
import { defaultReleaseFolder, readWindowsRelease } from './release/read.js';

const debugFile: RegExp = /^(beam\.debug\.smp\.dll|(beam\.smp|beam\.debug\.smp(\.dll)?|erl|werl|erlexec)\.pdb)$/;

/** Builds the debug emulator, and copies it and the debug databases into a release. It gives their new paths. */
export async function buildDebugInfo(session: Session, dir: string | undefined): Promise<string[]> {
  const copied: string[] = [];
  await afterBoot(session, ({ tree, conf, make, env }) => {
    if (!windowsBuild.applies(conf)) {
      throw new InputError(`${tree.root} is not configured for Windows`, {
        hint: 'configure it with --target win64, or run this in the shell that env_win32 has set up',
      });
    }
    const release = readWindowsRelease(dir ?? defaultReleaseFolder(tree));
    if (release.otpVersion !== tree.version) {
      throw new InputError(`${release.root} is OTP ${release.otpVersion}, but the tree is ${tree.version}`, {
        hint: 'give a release of this tree',
      });
    }
    const built = join(tree.root, 'bin/win32');
    const bin = join(release.root, release.binFolder);
    const copy: Action = {
      describe: `copy beam.debug.smp.dll and the .pdb files from ${built} to ${bin}`,
      perform: async (): Promise<void> => {
        for (const { name } of listFolder(built)) {
          // MinGW's databases are empty stand-ins: its debug information is in the DLL.
          if (!debugFile.test(name) || statSync(join(built, name)).size === 0) continue;
          await createAtomically(join(bin, name), (partial) => copyFile(join(built, name), partial));
          copied.push(join(bin, name));
        }
      },
    };
    // Only the top makefile puts the bootstrap on PATH, and that one would replace the other programs too.
    const path = `${tree.root}/bootstrap/bin:${env.PATH ?? process.env.PATH}`;
    const work = [{ ...make(['debug'], join(tree.root, 'erts/emulator')), env: { ...env, PATH: path } }, copy];
    return [{ id: 'debuginfo', title: 'Building the debug emulator', work }];
  });
  return copied;
}
