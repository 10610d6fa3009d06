import { readSymbols } from '../../readers/elf/read.js';
import { hasApplication, requiredApplications } from './applications.js';
import { type Check, failed, skipped } from './check.js';
import type { Subject } from './subject.js';

/** Something that a working release may have been built without. */
export interface Capability {
  /** Why this release should have it, if it should. */
  promised: (subject: Subject) => string | undefined;
  fix: string;
}

export const largeFiles: Capability = {
  promised: ({ release: { elf }, conf }: Subject): string | undefined => {
    if (elf?.bits !== 32 || elf.interpreter?.includes('musl')) return 'this target always has 64-bit file offsets';
    const settings = [...Object.values(conf?.variables ?? {}), ...(conf?.args ?? [])];
    const imports = readSymbols(elf, 'dynamic').some(({ name }) => /^pwritev?64$/.test(name));
    if (imports || settings.some((text) => text.includes('_FILE_OFFSET_BITS=64')))
      return 'it was built for large files';
    return undefined;
  },
  fix: 'configure without --no-probe, or set LFS_CFLAGS="-D_LARGEFILE_SOURCE -D_FILE_OFFSET_BITS=64"',
};

export const cpuTime: Capability = {
  promised: ({ conf }: Subject): string | undefined => {
    if (conf === undefined) return undefined;
    if (conf.variables.erl_xcomp_clock_gettime_cpu_time === 'yes') return 'it was configured in';
    return conf.host === undefined ? 'a native build has it' : undefined;
  },
  fix: 'configure without --no-probe, or set erl_xcomp_clock_gettime_cpu_time=yes',
};

/** The verdict on a capability that turned out to be absent. */
export function judgeAbsence(name: string, seen: string, capability: Capability, subject: Subject): Check {
  const promise = capability.promised(subject);
  if (promise) return failed(name, `${seen}, though ${promise}`);
  const why = subject.conf ? 'it was not configured in' : 'no build record says that it was configured in';
  return (subject.expected.strict ? failed : skipped)(name, `${seen}: ${why}`, capability.fix);
}

/** The verdict on a check that needs an application, if the release does not have that. */
export function judgeMissing(name: string, application: string, subject: Subject): Check | undefined {
  const { release, record, expected } = subject;
  if (hasApplication(release, application)) return undefined;
  const size = record && record.size !== 'all' ? `it is a ${record.size} system` : undefined;
  const reason = record?.disabled.find((each) => each.name === application)?.reason ?? size;
  const cause = `the release has no ${application} application${reason ? ` (${reason})` : ''}`;
  // The crypto of OTP 19, with ERTS 8, and older does not compile with the OpenSSL of --target.
  const old = Number.parseInt(release.ertsVersion, 10) <= 8;
  const fix = `build with -a, and with ${old ? '--with-ssl=FOLDER for an OpenSSL 1.0' : '--target or a sysroot that has OpenSSL'}`;
  return (expected.strict || requiredApplications(subject).includes(application) ? failed : skipped)(name, cause, fix);
}
