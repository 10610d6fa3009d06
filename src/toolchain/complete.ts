import type { ConfigureOptions } from '../build/plan/platform.js';
import type { Tree } from '../otp/tree.js';
import type { Tool } from '../system/exec/tools.js';
import { note, warn } from '../system/report/context.js';
import { findTarget, type Target, targetForHost } from '../target/table.js';
import { parseTriplet } from '../target/triplet.js';
import { optionValue, withFlags, withVariables } from './conf/arguments.js';
import { compilerOf, findTool } from './conf/compiler.js';
import type { Conf } from './conf/types.js';
import { findingsFor, provenance, warningsFor } from './probes/findings.js';
import { measureCached } from './probes/measure-cached.js';
import { quirksFor } from './probes/quirks.js';
import { makeSysroot } from './sysroot/make.js';
import { readSysroot } from './sysroot/manifest.js';
import { withoutStopgaps, withSysroot } from './sysroot/use.js';

/** Windows and OSE are configured from fixed answers, by their own platforms. */
function takesProbes({ host }: Conf): boolean {
  return host !== undefined && !/^(mingw|windows|win32|ose)/.test(parseTriplet(host)?.os ?? 'win32');
}

async function withMeasurements(conf: Conf, { major }: Pick<Tree, 'major'>, options: ConfigureOptions): Promise<Conf> {
  const measurements = await measureCached(conf, options);
  const findings = findingsFor(conf, measurements, major);
  const filled = findings.flatMap(({ probe, value, given }) => (value && !given ? [`${probe.variable}=${value}`] : []));
  if (filled.length > 0) note(options, `Measured ${provenance(measurements)}, and filled in:`);
  for (const word of filled) note(options, `  ${word}`);
  for (const warning of warningsFor(conf, measurements, findings)) warn(options, warning);

  const applying = quirksFor(major, { conf, answers: measurements.answers });
  for (const { disable, reason } of applying) {
    note(options, `OTP ${major}: ${disable ? `adding --disable-${disable}, because ` : ''}${reason}`);
  }
  return withFlags(conf, [...filled, ...applying.flatMap(({ disable }) => (disable ? [`--disable-${disable}`] : []))]);
}

/** OTP refuses a cross build whose host is the build machine's triplet, so that gets another vendor. */
export function asCrossBuild(conf: Conf, { triplet, libc, libcFolder }: Target): Conf {
  if (conf.host !== triplet || libc !== 'glibc' || libcFolder !== '/') return conf;
  const tools = Object.entries({ CC: 'gcc', CXX: 'g++', AR: 'ar', RANLIB: 'ranlib' });
  const unset = tools.flatMap(([name, tool]) => (name in conf.variables ? [] : [`${name}=${triplet}-${tool}`]));
  return withFlags({ ...conf, host: triplet.replace('-', '-cross-') }, unset);
}

async function withTargetSysroot(conf: Conf, target: Target, options: ConfigureOptions): Promise<Conf> {
  const { args = [] } = options;
  const chosen = process.env.erl_xcomp_sysroot || args.some((arg) => arg.startsWith('erl_xcomp_sysroot='));
  const sysroot = chosen ? readSysroot(conf.variables.erl_xcomp_sysroot ?? '') : await makeSysroot(target, options);
  if (sysroot === undefined) return conf;
  const { folder, components } = sysroot;
  note(options, `Sysroot: ${[folder, ...components.map(({ name, version }) => `${name} ${version}`)].join(', ')}`);
  const full = withoutStopgaps(conf, args);
  return takesProbes(conf) ? withSysroot(full, folder) : withVariables(full, { erl_xcomp_sysroot: folder });
}

/**
 * The conf as configure is to get it: with the probes' answers, what the OTP version needs and, for `--target`, the
 * sysroot. It says what it adds, and leaves alone what the user has set.
 */
export async function completeConf(given: Conf, tree: Pick<Tree, 'major'>, options: ConfigureOptions): Promise<Conf> {
  const target = options.target === undefined ? undefined : findTarget(options.target);
  const conf = target ? asCrossBuild(given, target) : given;
  const probing = options.probe !== false && takesProbes(conf);
  const measured = probing ? await withMeasurements(conf, tree, options) : conf;
  if (target) return withTargetSysroot(measured, target, options);
  // One of our sysroots has no libc, so a conf cannot give it to the compiler with --sysroot.
  const ours = probing ? readSysroot(conf.variables.erl_xcomp_sysroot ?? '') : undefined;
  return ours ? withSysroot(measured, ours.folder) : measured;
}

/** Debian's toolchain for the conf's target, unless the conf uses another. */
export function toolsFor(conf: Conf, options: ConfigureOptions): Tool[] {
  const target = options.target === undefined ? targetForHost(conf.host ?? '') : findTarget(options.target);
  const debians = target?.tools[0]?.name ?? '';
  if (target === undefined || !compilerOf(conf).cc.includes(debians)) return [];
  if (!/^(\/usr)?\/bin\//.test(findTool(conf, debians) ?? '/usr/bin/')) return [];
  // Without a C++ compiler a Linux build only loses the JIT, which a conf's owner may not want.
  const all = options.target !== undefined || options.installTools || target.platform === 'windows';
  return target.tools.filter(({ name }) => all || !name.endsWith('++'));
}

const tls: string[] = ['crypto', 'ssl', 'ssh'];
const applicationsOfOption: Record<string, string[]> = {
  ssl: tls,
  javac: ['jinterface'],
  'wx-config': ['wx'],
  wxdir: ['wx'],
};

/** The names that must not be among the applications that configure skips: every `--with-NAME`, and TLS by `--target`. */
export function requestedApplications(conf: Conf, options: ConfigureOptions): string[] {
  const wanted = (name: string): boolean => optionValue(conf, `with-${name}`) !== 'no';
  const named = conf.args.flatMap((arg) => /^--with-([\w-]+)/.exec(arg)?.[1] ?? []);
  const asked = [...named, ...(options.target === undefined ? [] : ['ssl'])].filter(wanted);
  const applications = asked.flatMap((name) => applicationsOfOption[name] ?? [name]).filter(wanted);
  return [...new Set(applications)].filter((name) => wanted('crypto') || !tls.includes(name));
}
