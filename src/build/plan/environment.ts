import type { Tree } from '../../otp/tree.js';
import type { Environment } from '../../system/exec/command.js';
import type { Step } from '../../system/steps/step.js';
import { confVariableNames } from '../../toolchain/conf/variables.js';
import type { Configuration, Setting, Size } from './types.js';

// OTP's makefiles or erlc would act on these, and what they do is ours to decide.
const reserved: string[] = [
  ...['ERL_FLAGS', 'ERLC_USE_SERVER', 'ERLC_EMULATOR', 'MAKEFLAGS', 'MFLAGS', 'MAKELEVEL'],
  ...['TARGET', 'TYPE', 'OTP_SMALL_BUILD', 'OTP_TINY_BUILD'],
  // These may hold a secret, and what a build writes is cached.
  ...['OTP_CROSS_REMOTE_CACHE', 'OTP_CROSS_REMOTE_CACHE_TOKEN', 'OTP_CROSS_SIGN_PASSPHRASE'],
];

/** An environment with no conf variable in it: those reach configure as arguments, and must never reach make. */
function cleanEnvironment({ major }: Tree, root: string): Environment {
  const removed = [...confVariableNames, ...reserved, `ERL_OTP${major}_FLAGS`];
  return { ...Object.fromEntries(removed.map((name) => [name, undefined])), ERL_TOP: root };
}

export function targetEnvironment(tree: Tree, { env }: Configuration): Environment {
  const exports = Object.entries(env).map(([name, value]) => [name, value ?? undefined]);
  return { ...Object.fromEntries(exports), ...cleanEnvironment(tree, tree.root) };
}

/** What the setup script of a cross SDK (Yocto, Buildroot, OpenWrt, the NDK, Xcode) exports, beside a conf's variables. */
const ofCrossSdk: RegExp = new RegExp(
  `^(${[
    // Answers and options for configure.
    'CONFIG_SITE|CONFIGURE_\\w+|\\w+_cv_\\w+|(ac|with|enable)_\\w+|(build|host|target)_alias|cross_compiling',
    // Tools and their flags.
    'AS|CCAS|CCLD|CXXCPP|EMU_CC|GCC|NM|OBJCOPY|OBJDUMP|READELF|SIZE|STRINGS|STRIP|WINDRES|DED_\\w+',
    '(?!ERL)\\w*FLAGS|LDLIBS|LOADLIBES',
    // Where compilers, linkers and pkg-config search.
    'CPATH|(C|CPLUS|OBJC)_INCLUDE_PATH|(LIBRARY|COMPILER|LD_RUN)_PATH|GCC_EXEC_PREFIX|PKG_CONFIG\\w*',
    'LDEMULATION|GNUTARGET|CCC_OVERRIDE_OPTIONS',
    // The target and its root.
    'ARCH|CROSS_COMPILE|TARGET_\\w+|\\w*SYSROOT|SDKROOT|STAGING_DIR\\w*|OECORE_\\w+|(IPHONE|TV|WATCH)OS_DEPLOYMENT_TARGET',
  ].join('|')})$`,
);

/** The bootstrap is for the build machine, and is cached whatever the environment, so nothing of the target's may reach it. */
export function bootstrapEnvironment(tree: Tree, root: string): Environment {
  const sdk = Object.keys(process.env).filter((name) => ofCrossSdk.test(name));
  const removed = Object.fromEntries(['OVERRIDE_TARGET', ...sdk].map((name) => [name, undefined]));
  return { ...removed, ...cleanEnvironment(tree, root) };
}

export const sizeEnvironment: Record<Size, Environment> = {
  all: {},
  small: { OTP_SMALL_BUILD: 'true' },
  tiny: { OTP_TINY_BUILD: 'true' },
};

/** A platform's own steps, with the environment that ours would have. */
export function platformSteps(setting: Pick<Setting, 'tree' | 'configuration'>, steps: Step[], size: Size): Step[] {
  const env = { ...targetEnvironment(setting.tree, setting.configuration), ...sizeEnvironment[size] };
  return steps.map((step) => ({
    ...step,
    work: step.work.map((item) => ('file' in item ? { ...item, env: { ...env, ...item.env } } : item)),
  }));
}
