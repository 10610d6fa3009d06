import type { Tree } from '../otp/tree.js';
import { requireTools } from '../system/exec/tools.js';
import { type Diagnostic, diagnosticsOf, hasErrors, InputError } from '../system/report/errors.js';
import type { Portability } from '../target/portability.js';
import type { Target } from '../target/table.js';
import { allDiagnostics } from '../toolchain/check.js';
import { configureArguments, withFlags } from '../toolchain/conf/arguments.js';
import { guessBuild } from '../toolchain/conf/system.js';
import type { Conf } from '../toolchain/conf/types.js';
import { loadConf } from '../toolchain/load.js';
import { makeToolchain } from '../toolchain/made/make.js';
import { toolchainPath } from '../toolchain/made/place.js';
import { withToolchain } from '../toolchain/made/use.js';
import { madeToolchainOf } from '../toolchain/roots/made-toolchain.js';
import { readSysroot } from '../toolchain/roots/manifest.js';
import { toolsFor } from '../toolchain/tools.js';
import { buildPlatformOf } from './registry/build-platforms.js';
import { confRequestOf } from './resolve/conf.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf } from './resolve/context.js';

export interface CheckOptions extends RunOptions, Portability {
  /** A conf's path or name. */
  xcompConf?: string;
  /** A built-in target, in place of a conf. */
  target?: string;
  /** Flags and `VAR=VALUE` words for OTP's configure. */
  args?: string[];
  tree?: Tree;
}

export interface CheckResult {
  ok: boolean;
  variables: Record<string, string>;
  configureArgs: string[];
  diagnostics: Diagnostic[];
}

/** What the sysroot of a build by `--target` supplies. */
const suppliedBySysroot: string[] = ['no-sysroot', 'no-libcrypto', 'no-curses'];
const mendedByFlag: Record<string, string> = { 'no-cxx': '--disable-jit', 'no-64-bit-time': '--disable-year2038' };

function notYetMade({ name }: Target): Diagnostic {
  return {
    ...{ severity: 'warning', code: 'toolchain-not-made', file: null, line: null, variable: null },
    message: `the toolchain for ${name} has not been made yet, so no compiler was tried`,
    hint: 'add --install-tools to make it now; the first build does so too',
  };
}

/** Allows for what `configure` adds to a conf before it checks the toolchain. */
function asConfigured(diagnostic: Diagnostic, conf: Conf, { target }: CheckOptions): Diagnostic[] {
  if (target !== undefined && suppliedBySysroot.includes(diagnostic.code)) return [];
  // Configure is shown the way to the libraries in one of our sysroots.
  if (diagnostic.code === 'no-curses' && readSysroot(conf.variables.erl_xcomp_sysroot ?? '')) return [];
  const flag = mendedByFlag[diagnostic.code];
  if (flag === undefined) return [diagnostic];
  const message = `${diagnostic.message}; otp-cross configure adds ${flag}, unless it is given --no-probe`;
  return [{ ...diagnostic, severity: 'warning', message }];
}

/** Finds all the mistakes in a conf that can be found before configure. Bad input is a result, not an exception. */
export async function checkConf(options: CheckOptions): Promise<CheckResult> {
  const { args = [], tree } = options;
  try {
    const { file, madeFor, portability = {} } = confRequestOf(options);
    const [source, context] = [{ file, args, tree }, contextOf(options)];
    // First, because a conf may name a sysroot, or call a program, that comes with the tools.
    if (options.installTools) {
      await (madeFor
        ? makeToolchain(madeFor, context)
        : requireTools(toolsFor((await loadConf(source)).conf, undefined, true), context));
    }
    const [given, build] = await Promise.all([loadConf(source), guessBuild(tree)]);
    const conf = madeFor
      ? withToolchain(given.conf, madeFor, portability, toolchainPath(madeFor, context.cache))
      : given.conf;
    const unmade = madeFor && madeToolchainOf(conf) === undefined && conf !== given.conf;
    if (tree) (await buildPlatformOf(conf))?.accept?.(tree, conf);
    // What --static adds to the conf comes with the sysroot.
    const tried = { ...given, conf: portability.static ? withFlags(conf, ['--enable-static-nifs']) : conf };
    const found = unmade
      ? [...given.diagnostics, notYetMade(madeFor)]
      : await allDiagnostics(tried, { tree, running: { context } });
    const diagnostics = found.flatMap((diagnostic) => asConfigured(diagnostic, conf, options));
    return {
      ok: !hasErrors(diagnostics),
      variables: conf.variables,
      configureArgs: configureArguments(conf, build),
      diagnostics,
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ok: false, variables: {}, configureArgs: [], diagnostics: diagnosticsOf(error) };
  }
}
