import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { showCommand } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import { requireTools } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import { explain, note } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';
import { releaseKinds } from '../../target/systems.js';
import { toolsFor } from '../../toolchain/tools.js';
import type { Runtime } from '../runtime/platform.js';
import { copyResolved } from '../source/files.js';
import type { Source } from '../source/types.js';
import { findMachineCode } from './machine-code.js';
import { nativeCommands } from './recipes.js';
import { compilerVariables, confOf, headerVariables, rebarArchitecture, type Variables } from './variables.js';

const notSources: RegExp = /^(_build|_checkouts|deps|node_modules|\.git)$|\.d$/;

async function toolchainIn(work: string, runtime: Runtime, context: Context): Promise<Variables> {
  // Makefiles do not quote these paths, and the runtime's may have spaces.
  symlinkSync(runtime.root, join(work, 'otp'));
  const headers = headerVariables(join(work, 'otp'));
  if (headers === undefined) {
    throw new InputError(`${runtime.root} has no erl_nif.h`, { hint: 'give a whole release, not a slim one' });
  }
  const conf = confOf(runtime, runtime.provenance);
  await requireTools([{ name: 'make', packages: ['make'] }, ...toolsFor(conf, undefined, false)], context);
  const variables = compilerVariables(conf);
  const hidden = (name: string): string => `${variables[name]} -ffile-prefix-map=${work}=.`;
  return { ...variables, ...headers, CC: hidden('CC'), CXX: hidden('CXX'), MAKEFLAGS: `-j${context.jobs}` };
}

const codeSuffixes: string[] = [
  '.dylib',
  ...Object.values(releaseKinds).flatMap((kind) => [kind.librarySuffix, kind.programSuffix]),
];
const withoutSuffix = (path: string): string =>
  path.replace(/\.\w+$/, (suffix) => (codeSuffixes.includes(suffix) ? '' : suffix));

/** Puts what was built into `priv`, in place of the build machine's files of the same names. */
function replaceBinaries(built: string, priv: string, runtime: Runtime): void {
  const made = findMachineCode(built, runtime).filter(({ path }) => !/\.(o|a|lib)$/.test(path));
  const stems = made.map(({ path }) => withoutSuffix(path));
  for (const { path } of findMachineCode(priv, runtime)) {
    if (stems.includes(withoutSuffix(path)) || path.endsWith('.o')) rmSync(join(priv, path));
  }
  for (const { path } of made) {
    copyResolved(join(built, path), join(priv, path.replace(/\.so$/, releaseKinds[runtime.platform].librarySuffix)));
  }
}

/** Cross-compiles each `c_src`, in a copy, into the `priv` of the application in `<work>/lib`. */
export async function compileNative(source: Source, runtime: Runtime, work: string, context: Context): Promise<void> {
  let toolchain: Variables | undefined;
  for (const { name, nativeFolder } of source.own) {
    if (nativeFolder === undefined) continue;
    toolchain ??= await toolchainIn(work, runtime, context);
    note(context, `Cross-compiling the c_src of ${name}`);
    const [folder, priv] = [join(work, 'native', name), join(work, 'lib', name, 'priv')];
    copyResolved(nativeFolder, folder, (path) => !notSources.test(path));
    // make would take these for up to date. A vendor's library for the target stays.
    for (const { path, foreign } of findMachineCode(folder, runtime)) {
      if (foreign || /^priv\/|\.o$/.test(path)) rmSync(join(folder, path));
    }
    mkdirSync(join(folder, 'priv'), { recursive: true });

    const [only, other] = findMachineCode(priv, runtime).filter(({ path }) => path.endsWith('.so'));
    const library = `priv/${only && !other ? only.path : `${name}.so`}`;
    const env = { ...toolchain, MIX_APP_PATH: folder, REBAR_ROOT_DIR: folder, REBAR_DEPS_DIR: join(work, 'native') };
    for (const command of nativeCommands({ folder, architecture: rebarArchitecture(runtime), env, library })) {
      explain(context, `$ ${showCommand({ ...command, cwd: folder })}`);
      const { exitCode, stdout, stderr } = await attempt(command.file, command.args, { cwd: folder, env: command.env });
      if (exitCode === 0) continue;
      const lastLines = (stderr.trim() || stdout.trim()).replaceAll(folder, nativeFolder).split('\n').slice(-15);
      throw new StepError([`the c_src of ${name} does not build for the target`, ...lastLines].join('\n    '), {
        hint: 'the `env` command prints the variables with which to try it by hand',
      });
    }
    replaceBinaries(join(folder, 'priv'), priv, runtime);
  }
}
