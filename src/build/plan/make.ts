import type { Command, Environment } from '../../system/exec/command.js';
import { systemNamed } from '../../target/systems.js';
import { bootstrapEnvironment, sizeEnvironment, targetEnvironment } from './environment.js';
import type { Setting, Size } from './types.js';

export const sectionsFlag: string = '-ffunction-sections';

/** An empty makefile among our helpers. It is newer than the sources, so it can stand for the rules that `erlc -M` writes. */
export const noRules: string = 'no-rules.mk';

/** Tells our rules for make that the tree is a release tarball as it came. */
export const uneditedVariable: string = 'OTP_CROSS_UNEDITED=yes';

/** OTP's makefiles put these variables straight before each compiler command, which lets us add a launcher. */
function launcherArguments(launcher: string | undefined): string[] {
  if (launcher === undefined) return [];
  return ['cc', 'cxx', 'emu_cc'].map((name) => `${name}_verbose=$(${name}_verbose_$(V))${launcher} `);
}

/** Such a variable also stands before a bare linker, and even `cp`. Only the compiler has this flag, and gets the others. */
function linkArguments(flags: string[] | undefined): string[] {
  if (flags === undefined) return [];
  const script = `case " $$* " in *" ${sectionsFlag} "*) exec "$$@" ${flags.join(' ')};; *) exec "$$@";; esac`;
  return [`ld_verbose=$(ld_verbose_$(V))sh -c '${script}' link `];
}

function acceleratedEnvironment({ acceleration }: Setting, launcher: string | undefined): Environment {
  const skipDepend = acceleration.skipDepend ? { ERTS_SKIP_DEPEND: 'true' } : {};
  return { ...acceleration.env, ...skipDepend, OTP_CROSS_CC_LAUNCHER: launcher };
}

/** make for the target, with the variables that otp_build gives it. */
export function targetMake(setting: Setting, size: Size, goals: string[], jobs: number = setting.jobs): Command {
  const { tree, make, configuration, acceleration } = setting;
  const variables = [`MAKE=${make}`, `BOOTSTRAP_ROOT=${tree.root}`, `TARGET=${configuration.target}`];
  // A compiler wrapper calls the launcher itself, with the flags that the real compiler gets.
  const launcher = systemNamed(configuration.target).wrapsCompiler ? [] : launcherArguments(acceleration.launcher);
  return {
    file: make,
    args: [`-j${jobs}`, ...variables, ...launcher, ...linkArguments(configuration.linkFlags), ...goals],
    cwd: tree.root,
    env: {
      ...targetEnvironment(tree, configuration),
      ...sizeEnvironment[size],
      ...(setting.borrowsEmulator && { VOID_EMULATOR: 'borrowed' }),
      ...acceleratedEnvironment(setting, acceleration.launcher),
    },
  };
}

/** make for the build machine, in the tree at `root`. */
export function bootstrapMake(setting: Setting, root: string, goals: string[]): Command {
  const { tree, make, jobs, configuration, acceleration } = setting;
  const variables = [`MAKE=${make}`, `BOOTSTRAP_ROOT=${root}`, 'CROSS_COMPILING=no', `TARGET=${configuration.build}`];
  const local = acceleration.bootstrapLauncher ? { CCACHE_BASEDIR: root, CCACHE_PREFIX: undefined } : {};
  return {
    file: make,
    args: [`-j${jobs}`, ...variables, ...launcherArguments(acceleration.bootstrapLauncher), ...goals],
    cwd: root,
    env: {
      ...bootstrapEnvironment(tree, root),
      ...acceleratedEnvironment(setting, acceleration.bootstrapLauncher),
      ...local,
      CCACHE_COMPILERCHECK: undefined,
    },
  };
}

/** The goals that copy erl_interface's sources into place, where leaving out `make depend` would not. */
export function copyGoals({ abilities, acceleration }: Setting): string[][] {
  return acceleration.skipDepend && abilities.copiesInDepend ? [['-C', 'lib/erl_interface/src', 'depend']] : [];
}

/** The goals for the emulator's generated sources, which `make depend` also makes. */
export function generateGoals({ acceleration }: Setting): string[] {
  return acceleration.skipDepend ? ['-C', 'erts/emulator', 'generate'] : ['depend'];
}
