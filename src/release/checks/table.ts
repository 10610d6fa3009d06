import { sameCpu } from '../../readers/elf/read.js';
import { describeCpu } from '../../target/cpus.js';
import { systemNamed } from '../../target/systems.js';
import { parseTriplet } from '../../target/triplet.js';
import { optionValue } from '../../toolchain/conf/arguments.js';
import { type Capability, cpuTime, judgeMissing, largeFiles } from './capabilities.js';
import { type Check, failed, passed, skipped } from './check.js';
import type { Subject } from './subject.js';

/** A check that runs in the release, from `templates/verify/<name>.eval`. */
export interface RuntimeCheck {
  name: string;
  /** The verdict, where it is known without running. */
  settled?: (subject: Subject) => Check | undefined;
  /** Judges what the script reported, where that is not a pass by itself. */
  judge?: (report: string, subject: Subject) => Check;
  /** What the script's `absent` means. */
  capability?: Capability;
  /** For a failure. */
  fix?: string;
}

function judgeArchitecture(report: string, { cpu, host, release }: Subject): Check {
  const [, triplet = '', bits, byteOrder] = /^(.*), (\d+)-bit, (\w+)-endian$/.exec(report) ?? [];
  const named = parseTriplet(triplet)?.facts;
  const nameFits = !named || !cpu || sameCpu({ ...named, machine: named.elfMachine }, cpu);
  const systemFits = [triplet, host ?? triplet].every((name) => systemNamed(name).platform === release.platform);
  if (nameFits && systemFits && (!cpu || (Number(bits) === cpu.bits && byteOrder === cpu.byteOrder))) {
    return passed('architecture', report);
  }
  const cause = `it reports ${report}, but the target is ${host ?? (cpu ? describeCpu(cpu) : release.platform)}`;
  return failed('architecture', cause, "make erl_xcomp_host and the compiler name the board's CPU");
}

/** The OpenSSL of our sysroots has all its algorithms inside. Of any other, the report only says what was seen. */
function judgeCrypto(report: string, { record }: Subject): Check {
  const lack = /; (it (lacks|loads) .*)/.exec(report)?.[1];
  const ours = record?.libraries?.some(({ name }) => name === 'openssl');
  if (!lack || !record || !ours || optionValue(record.conf, 'with-ssl')?.startsWith('/'))
    return passed('crypto', report);
  const cause = `crypto's algorithms depend on the machine that it runs on: ${lack}`;
  return failed('crypto', cause, 'make the sysroot again with `otp-cross sysroot --refresh`, and build again');
}

/** Skips a check on a release from before `firstErts`, which cannot pass it however it is built. */
function tooEarly(name: string, firstErts: string, lack: string, { release }: Subject): Check | undefined {
  const early = release.ertsVersion.localeCompare(firstErts, 'en', { numeric: true }) < 0;
  return early ? skipped(name, `OTP ${release.otpVersion} ${lack}`) : undefined;
}

function settleCpuTime(subject: Subject): Check | undefined {
  return tooEarly('cpu-time', '7', 'has no CPU time stamps on Linux; they came with OTP 18', subject);
}

function settleTls(subject: Subject): Check | undefined {
  const lack = "cannot make the check's certificates; that came with OTP 20.1";
  return judgeMissing('tls', 'ssl', subject) ?? tooEarly('tls', '9.1', lack, subject);
}

export const runtimeChecks: RuntimeCheck[] = [
  { name: 'boot' },
  { name: 'architecture', judge: judgeArchitecture, fix: 'correct erl_xcomp_bigendian' },
  { name: 'arithmetic', fix: 'check the floating-point flags in CFLAGS, and erl_xcomp_double_middle_endian' },
  { name: 'files' },
  { name: 'large-files', capability: largeFiles },
  { name: 'ports' },
  { name: 'tcp' },
  { name: 'cpu-time', settled: settleCpuTime, capability: cpuTime },
  { name: 'nifs', fix: 'link NIFs with -shared (DED_LDFLAGS), and give --sysroot the libraries that they need' },
  {
    name: 'crypto',
    judge: judgeCrypto,
    settled: (subject: Subject): Check | undefined => judgeMissing('crypto', 'crypto', subject),
  },
  { name: 'tls', settled: settleTls },
  { name: 'distribution' },
];
