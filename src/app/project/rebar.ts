import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { Command, Environment } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import type { Job, Report } from './job.js';

// Keeps the copy's path out of the beams.
export const deterministic: Environment = {
  ERL_COMPILER_OPTIONS: process.env.ERL_COMPILER_OPTIONS ?? '[deterministic]',
};

/** Runs one of the commands that `otp_cross_rebar.erl` adds to rebar3. */
export function rebar({ profile }: Job, args: string[], cwd?: string, more?: Environment): Command {
  const REBAR_CONFIG = assetPath('templates', 'project', 'rebar.config.script');
  const env = { ...deterministic, REBAR_CONFIG, REBAR_BASE_DIR: '_build', ...more };
  return { file: 'rebar3', args: ['as', profile, 'otp-cross', ...args], cwd, env };
}

/** An empty rebar3 project, but for the user's `config`. */
export function startAssembly({ work, folder }: Job): string {
  const assembly = join(work, 'assembly');
  rmSync(assembly, { recursive: true, force: true });
  mkdirSync(assembly, { mode: 0o700 });
  symlinkSync(join(folder, 'config'), join(assembly, 'config'));
  return assembly;
}

/** Has rebar3 make a release of an application that another tool has compiled into one of the `libraries`. */
export async function releaseCompiled(job: Job, name: string, assembly: string, libraries: string[]): Promise<Report> {
  await job.needRebar();
  const env = { ERL_LIBS: libraries.join(':'), OTP_CROSS_REBAR_CONFIG: undefined };
  return job.run('release', rebar(job, ['release', job.releaseName ?? name], assembly, env));
}
