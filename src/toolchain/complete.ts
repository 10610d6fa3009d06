import { lacksDeterminism } from '../otp/abilities.js';
import type { Tree } from '../otp/tree.js';
import type { Context } from '../system/report/context.js';
import { note, warn } from '../system/report/context.js';
import type { Portability } from '../target/portability.js';
import { systemNamed } from '../target/systems.js';
import type { Target } from '../target/table.js';
import { parseTriplet } from '../target/triplet.js';
import { configureTests } from './conf/accepted.js';
import { optionValue, withFlags, withVariables } from './conf/arguments.js';
import { toDiagnostic } from './conf/finding.js';
import { overriddenTarget } from './conf/system.js';
import type { Conf } from './conf/types.js';
import { withStaticNifs } from './made/use.js';
import { withDialect } from './probes/dialect.js';
import { findingsFor, provenance, warningsFor } from './probes/findings.js';
import type { Measurements } from './probes/measure.js';
import { measureCached } from './probes/measure-cached.js';
import { makeSysroot } from './sysroot/make.js';
import { namedSysroot } from './sysroot/named.js';
import { withoutStopgaps, withSysroot } from './sysroot/use.js';
import { checkOpensslVersion } from './trials/openssl.js';
import { configureWorkarounds } from './workarounds/select.js';

/** How the user asked for a conf to be completed. */
export interface Completion {
  /** The built-in target that `--target` names. Only that brings a sysroot. */
  target?: Target;
  /** The user's own flags and `VAR=VALUE` words. */
  args: string[];
  probe: boolean;
  runWith?: string;
  portability?: Portability;
}

function takesProbes({ host = '' }: Conf): boolean {
  return parseTriplet(host) !== undefined && systemNamed(host).tested;
}

function isNative(conf: Conf): boolean {
  return conf.host === undefined && overriddenTarget(conf) === undefined;
}

function withMeasurements(conf: Conf, { major }: Tree, measurements: Measurements, context: Context): Conf {
  const findings = findingsFor(conf, measurements, major);
  const filled = findings.flatMap(({ probe, value, given }) => (value && !given ? [`${probe.variable}=${value}`] : []));
  if (filled.length > 0) note(context, `Measured ${provenance(measurements)}, and filled in:`);
  for (const word of filled) note(context, `  ${word}`);
  for (const warning of warningsFor(conf, measurements, findings)) warn(context, warning);

  const applying = configureWorkarounds(major, { conf, answers: measurements.answers });
  for (const { disable, reason } of applying) {
    note(context, `OTP ${major}: ${disable ? `adding --disable-${disable}, because ` : ''}${reason}`);
  }
  return withFlags(conf, [...filled, ...applying.flatMap(({ disable }) => (disable ? [`--disable-${disable}`] : []))]);
}

/** An older configure ignores the flag that `ship` adds, and the release must not be held to it. */
function withoutIdleDeterminism(conf: Conf, tree: Tree, context: Context): Conf {
  const flag = '--enable-deterministic-build';
  if (!conf.args.includes(flag) || !lacksDeterminism(tree)) return conf;
  note(context, `OTP ${tree.version} has no ${flag}, so its beams name the folder that they were built in`);
  return { ...conf, args: conf.args.filter((arg) => arg !== flag) };
}

/** OTP refuses a cross build whose host is the build machine's triplet, so that gets another vendor. */
export function asCrossBuild(conf: Conf, { triplet, libc, libcFolder }: Target): Conf {
  if (conf.host !== triplet || libc !== 'glibc' || libcFolder !== '/') return conf;
  const tools = Object.entries({ CC: 'gcc', CXX: 'g++', AR: 'ar', RANLIB: 'ranlib' });
  const unset = tools.flatMap(([name, tool]) => (name in conf.variables ? [] : [`${name}=${triplet}-${tool}`]));
  return withFlags({ ...conf, host: triplet.replace('-', '-cross-') }, unset);
}

/** Whether configure will give `time_t` 64 bits where the compiler alone gives it 32. The sysroot must then do the same. */
function widensTime(conf: Conf, tree: Tree, measurements: Measurements | undefined): boolean {
  const wanted = measurements?.answers.time64 === 'with a flag' && optionValue(conf, 'enable-year2038') !== 'no';
  return wanted && configureTests(tree, '--disable-year2038');
}

async function withTargetSysroot(
  conf: Conf,
  target: Target,
  time64: boolean,
  args: string[],
  context: Context,
): Promise<Conf> {
  const chosen = process.env.erl_xcomp_sysroot || args.some((arg) => arg.startsWith('erl_xcomp_sysroot='));
  const sysroot = chosen
    ? await namedSysroot(conf.variables.erl_xcomp_sysroot ?? '', context)
    : await makeSysroot(target, { time64 }, context);
  if (sysroot === undefined) return conf;
  const { folder, components } = sysroot;
  note(context, `Sysroot: ${[folder, ...components.map(({ name, version }) => `${name} ${version}`)].join(', ')}`);
  const full = withoutStopgaps(conf, args);
  return takesProbes(conf) ? withSysroot(full, sysroot) : withVariables(full, { erl_xcomp_sysroot: folder });
}

/** configure would take an OpenSSL that the tree's crypto does not compile with. To ask for that one is the check's error. */
function withoutUnusableTls(conf: Conf, tree: Tree, context: Context): Conf {
  const clash = checkOpensslVersion(conf, tree);
  if (clash?.severity !== 'warning') return conf;
  warn(context, toDiagnostic(conf, { ...clash, message: `${clash.message}; adding --without-ssl` }));
  return withFlags(conf, ['--without-ssl']);
}

/**
 * The conf as configure is to get it: with the probes' answers, what the OTP version needs and, for `--target`, the
 * sysroot. It says what it adds, and leaves alone what the user has set.
 */
export async function completeConf(
  given: Conf,
  tree: Tree,
  { target, args, probe, runWith }: Completion,
  context: Context,
): Promise<Conf> {
  const asked = withoutIdleDeterminism(target ? asCrossBuild(given, target) : given, tree, context);
  const adapting = probe && (takesProbes(asked) || isNative(asked));
  const conf = adapting ? await withDialect(asked, tree, context) : asked;
  const probing = probe && takesProbes(conf);
  const measurements = probing ? await measureCached(conf, runWith, context) : undefined;
  const measured = measurements ? withMeasurements(conf, tree, measurements, context) : conf;
  if (target) {
    const time64 = widensTime(measured, tree, measurements);
    const full = withoutUnusableTls(await withTargetSysroot(measured, target, time64, args, context), tree, context);
    return full.portability?.static ? withStaticNifs(full) : full;
  }
  // One of our sysroots has no libc, so a conf cannot give it to the compiler with --sysroot.
  const ours = await namedSysroot(conf.variables.erl_xcomp_sysroot ?? '', context);
  const complete = ours && probing ? withSysroot(measured, ours) : measured;
  return adapting ? withoutUnusableTls(complete, tree, context) : complete;
}
