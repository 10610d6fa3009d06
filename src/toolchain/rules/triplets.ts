import { closest, distance } from 'fastest-levenshtein';
import type { Tree } from '../../otp/tree.js';
import { cpuNamed } from '../../target/cpus.js';
import { targets } from '../../target/table.js';
import { parseTriplet } from '../../target/triplet.js';
import { type Finding, quote } from '../conf/finding.js';
import { canonicalTriplet, overriddenTarget } from '../conf/system.js';
import type { Subject } from './subject.js';

// Without a tree there is no config.sub to ask, so these stand in for its lists.
const rareCpus: RegExp =
  /^(tile(gx|pro)?|avr32|arc(eb|32|64)?|bfin|cris(v32)?|csky|e2k|hexagon|ia64|kvx|loongarch32|m32r|mips\w+|nds32\w*|powerpcle|s390|sh\w{0,4}|sun4[uv]|vax|wasm(32|64)|xtensa\w*)$/;
const systems: RegExp =
  /^(u?c?linux|android|gnu|k?(free|net|open)bsd|dragonfly|darwin|macos|[it]v?os|watchos|solaris|sunos|aix|hpux|irix|osf|sysv|nto|qnx|haiku|minix|fuchsia|rtems|vxworks|ose|mingw|cygwin|msys|windows|wasi|emscripten|elf|eabi|none)/;
const linuxLibraries: RegExp = /^($|gnu|musl|uclibc|android|dietlibc|newlib|relibc|mlibc|ohos)/;

function looksRight(text: string): boolean {
  const { cpu = text, os = 'linux', abi = '' } = parseTriplet(text) ?? {};
  const knownCpu = cpuNamed(cpu) !== undefined || rareCpus.test(cpu);
  return knownCpu && systems.test(os) && (os !== 'linux' || linuxLibraries.test(abi));
}

async function checkTriplet(variable: string, text: string | undefined, tree?: Tree): Promise<Finding[]> {
  if (text === undefined || (variable === 'erl_xcomp_build' && text === 'guess')) return [];
  const known = tree ? /^\w/.test(text) && (await canonicalTriplet(tree, text)) !== undefined : looksRight(text);
  // config.sub takes powerpc-linxu-gnu for GNU Hurd, from a vendor called linxu.
  const { vendor = '', os = '' } = parseTriplet(text) ?? {};
  if (known && !(os.startsWith('gnu') && distance(vendor, 'linux') <= 2)) return [];
  const near = closest(text.slice(0, 100), ['guess', ...targets.map(({ triplet }) => triplet)]);
  const close = near !== text && distance(text.slice(0, 100), near) <= 4;
  const judge = tree && !known ? `OTP ${tree.version}'s config.sub` : 'otp-cross';
  const message = `${variable} is ${quote(text)}, which is no system that ${judge} knows`;
  const hint = close ? `did you mean ${near}?` : 'use the triplet that your compiler prints for -dumpmachine';
  return [{ code: 'bad-triplet', variable, message, hint }];
}

function checkPresence({ conf, source }: Subject): Finding[] {
  if (source === undefined || !source.evaluation.finished || overriddenTarget(conf) !== undefined) return [];
  if (conf.host !== undefined) {
    if (conf.build !== undefined) return [];
    const message = 'erl_xcomp_build is not set, so configure has to try out whether this is a cross build';
    const hint = 'add erl_xcomp_build=guess';
    return [{ severity: 'warning', code: 'no-build', variable: 'erl_xcomp_build', message, hint }];
  }
  // A conf of only tools and flags makes sense for a native build.
  const names = Object.keys(conf.lines);
  const native = names.length > 0 && names.every((name) => !/^erl_xcomp_(?!configure_flags)/.test(name));
  const message = 'erl_xcomp_host is not set, so the build would be for this machine';
  const hint = "set it to the target's triplet, such as erl_xcomp_host=powerpc-linux-gnu";
  return [{ severity: native ? 'warning' : 'error', code: 'no-host', variable: 'erl_xcomp_host', message, hint }];
}

/** The host and the build machine: that they are given, and are systems that configure knows. */
export async function checkSystems(subject: Subject): Promise<Finding[]> {
  const { conf, tree } = subject;
  const checks = [checkTriplet('erl_xcomp_host', conf.host, tree), checkTriplet('erl_xcomp_build', conf.build, tree)];
  return [...(await Promise.all(checks)).flat(), ...checkPresence(subject)];
}
