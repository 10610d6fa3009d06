import { accessSync, constants, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkPrefix } from '../../release/layout/prefix.js';
import { type Release, readRelease } from '../../release/layout/read.js';
import { type Command, formatCommand } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import { note, type RunOptions } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';

export interface InstallOptions extends RunOptions {
  /** Where the release will be on the target. */
  prefix: string;
  /** Whether plain `erl` starts SASL. The default is `minimal`, as in `make install`. */
  flavour?: 'minimal' | 'sasl';
}

export interface Installation {
  root: string;
  prefix: string;
  flavour: 'minimal' | 'sasl';
}

function requireInstallable({ root, platform, binFolder }: Release): void {
  if (platform === 'windows') {
    throw new InputError(`${root} is a Windows release, which is installed on Windows itself`, {
      hint: 'run its Install.exe there, or make an installer with installer_win32',
    });
  }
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

function checkSpaces({ root, binFolder }: Release, prefix: string, options: RunOptions): void {
  if (!prefix.includes(' ')) return;
  if (/=%FINAL_ROOTDIR%/.test(readFileSync(join(root, binFolder, 'erl.src'), 'utf8'))) {
    throw new InputError(`the prefix "${prefix}" holds a space, which this release's erl script cannot take`, {
      hint: 'use a path without spaces',
    });
  }
  note(options, "warning: erl works from a prefix with a space, but OTP's bin/start and bin/start_erl do not");
}

/** Runs the release's `Install -cross`, which makes `bin` and writes the prefix into the scripts. It never prompts. */
export async function installRelease(dir: string, options: InstallOptions): Promise<Installation> {
  const prefix = checkPrefix(options.prefix);
  const { flavour = 'minimal' } = options;
  const release = readRelease(dir);
  const { root } = release;
  requireInstallable(release);
  checkSpaces(release, prefix, options);
  const command: Command = { file: 'sh', args: ['./Install', '-cross', `-${flavour}`, prefix], cwd: root };
  if (options.dryRun) {
    (options.onCommand ?? console.log)(formatCommand(command));
    return { root, prefix, flavour };
  }
  const { exitCode, stderr } = await attempt(command.file, command.args, { cwd: root });
  const erl = join(root, 'bin/erl');
  const written = existsSync(erl) && readFileSync(erl, 'utf8').includes(prefix);
  if (exitCode !== 0 || !written || !existsSync(join(root, 'bin/start.boot'))) {
    throw new StepError(`Install failed in ${root}\n    ${stderr.trim().split('\n').slice(-8).join('\n    ')}`, {
      hint: 'make the release again; some of its files are missing',
    });
  }
  return { root, prefix, flavour };
}
