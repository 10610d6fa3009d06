import { $, fs, path } from 'zx';

export const build = path.join(import.meta.dirname, '../../build');

/** Installs the targets' toolchains and `tools` (program to Debian package), so that nothing is installed later. */
export async function installTools(targets, tools) {
  for (const target of targets) await $`${build} doctor --target ${target} --install-tools`;
  // A fresh checkout has these only once ./build has run.
  const { requireTools } = await import('../../dist/system/exec/tools.js');
  const { contextOf } = await import('../../dist/commands/resolve/context.js');
  await requireTools(
    Object.entries(tools).map(([name, debian]) => ({ name, packages: [debian] })),
    contextOf({ installTools: true }),
  );
}

/** Our own `--otp`, for a command in any folder. */
export function otpFlags(named) {
  return named ? ['--otp', fs.existsSync(`${named}`) ? path.resolve(`${named}`) : `${named}`] : [];
}

/** An unbuilt tree of the source that `--otp` names, made in `work` unless it is a folder already. */
export async function unbuiltSource(named, work) {
  const { stdout } = await $({ cwd: work })`${build} autoconf ${otpFlags(named)} --install-tools --json`;
  return JSON.parse(stdout);
}
