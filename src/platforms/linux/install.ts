import { accessSync, constants, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Flavour } from '../../package/format/payload.js';
import type { Release } from '../../release/layout/read.js';
import { type Command, showCommand } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';
import { perform } from '../../system/tasks/execute.js';

function requireInstallable({ root, binFolder }: Release): void {
  const missing = ['Install', `${binFolder}/erl.src`].find((name) => !existsSync(join(root, name)));
  if (missing) throw new InputError(`${root} has no ${missing}`, { hint: 'give a folder that `release` wrote' });
  // Install carries on after any error and exits 0, which would leave the release half installed.
  for (const folder of ['', 'bin', binFolder, 'releases'].map((name) => join(root, name)).filter(existsSync)) {
    try {
      accessSync(folder, constants.W_OK);
    } catch {
      throw new InputError(`cannot write to ${folder}`, { hint: 'copy the release, or make it writable' });
    }
  }
}

function checkSpaces({ root, binFolder }: Release, prefix: string, context: Context): void {
  if (!prefix.includes(' ')) return;
  if (/=%FINAL_ROOTDIR%/.test(readFileSync(join(root, binFolder, 'erl.src'), 'utf8'))) {
    throw new InputError(`the prefix "${prefix}" holds a space, which this release's erl script cannot take`, {
      hint: 'use a path without spaces',
    });
  }
  note(context, "warning: erl works from a prefix with a space, but OTP's bin/start and bin/start_erl do not");
}

/** Runs the release's `Install -cross`, which makes `bin` and writes the prefix into the scripts. It never prompts. */
export async function runInstall(release: Release, prefix: string, flavour: Flavour, context: Context): Promise<void> {
  const { root } = release;
  requireInstallable(release);
  checkSpaces(release, prefix, context);
  const command: Command = { file: 'sh', args: ['./Install', '-cross', `-${flavour}`, prefix], cwd: root };
  const run = async (): Promise<void> => {
    const { exitCode, stderr } = await attempt(command.file, command.args, { cwd: root });
    const erl = join(root, 'bin/erl');
    const written = existsSync(erl) && readFileSync(erl, 'utf8').includes(prefix);
    if (exitCode === 0 && written && existsSync(join(root, 'bin/start.boot'))) return;
    throw new StepError(`Install failed in ${root}\n    ${stderr.trim().split('\n').slice(-8).join('\n    ')}`, {
      hint: 'make the release again; some of its files are missing',
    });
  };
  await perform({ title: `Install the release for ${prefix}`, plan: [showCommand(command)], run }, context);
}
