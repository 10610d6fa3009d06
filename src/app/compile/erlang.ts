import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { type Release, readRelease } from '../../release/layout/read.js';
import { attempt } from '../../system/exec/process.js';
import { findProgram } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import { explain } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';
import { takesShellLine } from '../../target/runner-command.js';
import type { Runtime } from '../runtime/platform.js';

// Waiting schedulers would spin, which only takes time from a busy build machine.
const quietErl: string[] = '+B +sbwt none +sbwtdcpu none +sbwtdio none -boot no_dot_erlang -noinput'.split(' ');

function versionIn({ applications }: Release, wanted: string): string | undefined {
  return applications.find(({ name }) => name === wanted)?.version;
}

function releaseAt(root: string): Release | undefined {
  try {
    return readRelease(root);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

async function installedRoot(): Promise<string | undefined> {
  const erl = findProgram('erl');
  if (erl === undefined) return undefined;
  // Only a version manager's shim must be started to find its Erlang.
  const beside = join(realpathSync(erl), '../..');
  if (existsSync(join(beside, 'releases'))) return beside;
  const env = { ERL_FLAGS: undefined, ERL_AFLAGS: undefined, ERL_ZFLAGS: undefined, ERL_CRASH_DUMP_SECONDS: '0' };
  const { stdout } = await attempt(erl, [...quietErl, '-eval', 'io:put_chars(code:root_dir()), halt().'], { env });
  return stdout;
}

/** What build tools use of OTP. */
export const toolApplications: string[] = ['compiler', 'sasl', 'crypto', 'ssl', 'inets', 'parsetools', 'syntax_tools'];

/** The installed Erlang, if it has the runtime's ERTS, and stdlib and `needs` in the runtime's versions where that has them. */
export async function installedTwin(runtime: Release, needs: string[]): Promise<Release | undefined> {
  const root = await installedRoot();
  const installed = root && existsSync(join(root, `erts-${runtime.ertsVersion}`)) ? releaseAt(root) : undefined;
  const same = (name: string): boolean => {
    const version = installed && versionIn(installed, name);
    return version !== undefined && version === (versionIn(runtime, name) ?? version);
  };
  return installed?.ertsVersion === runtime.ertsVersion && ['stdlib', ...needs].every(same) ? installed : undefined;
}

/** An Erlang of this machine if it would make the very files that the runtime would, since it needs no emulation. */
async function chooseErlang(runtime: Runtime, needs: string[]): Promise<Release> {
  const missing = needs.filter((name) => versionIn(runtime, name) === undefined);
  const own = runtime.hostErlang.find();
  if (own) return own;
  if (missing.length > 0) {
    throw new InputError(`packaging this application takes ${missing.join(' and ')}, which ${runtime.root} lacks`, {
      hint: 'give a whole release; the package gets only the parts that it needs',
    });
  }
  return (await installedTwin(runtime, needs)) ?? runtime;
}

/** Runs an escript that needs these applications on the runtime's OTP version. `paths` are it and its arguments. */
export async function runEscript(runtime: Runtime, needs: string[], paths: string[], context: Context): Promise<void> {
  const erlang = await chooseErlang(runtime, needs);
  // Files cannot come back from a board, so QEMU stands in for it.
  const runWith = runtime.runWith && !(await takesShellLine(runtime.runWith)) ? runtime.runWith : undefined;
  const choice = erlang === runtime ? { runWith, roots: runtime.provenance.roots } : { roots: [] };
  await runtime.launch(erlang, choice, async (launcher) => {
    explain(context, `Compiling with ${erlang.root} on ${launcher.label}`);
    const shared = await Promise.all(paths.map((path) => launcher.share(path)));
    const { file, args, env } = launcher.erl([...quietErl, '-run', 'escript', 'start', '-extra', ...shared]);
    const { exitCode, stdout, stderr } = await attempt(file, args, { env });
    if (exitCode === 0) return;
    const lastLines = `${stdout}${stderr}`.trim().split('\n').slice(-15);
    throw new StepError([`Erlang failed on ${launcher.label}`, ...lastLines].join('\n    '), {
      hint: 'run `verify` on the runtime, and check that `rebar3 compile` accepts the application',
    });
  });
}
