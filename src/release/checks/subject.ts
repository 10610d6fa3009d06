import { type Binaries, findBinaries } from '../../readers/elf/binaries.js';
import type { ElfIdentity } from '../../readers/elf/types.js';
import { parseTriplet } from '../../target/triplet.js';
import type { Provenance } from '../layout/provenance.js';
import type { Release } from '../layout/read.js';
import type { Check } from './check.js';

/** What the user asks of a release, beyond that it works. */
export interface Expectations {
  /** Applications that must be in it. */
  require?: string[];
  maxGlibc?: string;
  /** A capability that the build was configured without fails, where it would be skipped. */
  strict?: boolean;
}

/** A release under verification, with all that the checks share. */
export interface Subject extends Provenance, Binaries {
  release: Release;
  expected: Expectations;
  /** The CPU of the stated target, or else of the emulator. */
  cpu?: ElfIdentity;
}

export function readSubject(release: Release, provenance: Provenance, expected: Expectations): Subject {
  const facts = parseTriplet(provenance.host ?? '')?.facts;
  const cpu = facts ? { ...facts, machine: facts.elfMachine } : release.elf;
  return { release, expected, cpu, ...provenance, ...findBinaries(release.root) };
}

/** What verification does differently on a platform. */
export interface VerifyPlatform {
  /** The checks that only read the release's files. */
  checkFiles: (subject: Subject) => Check[];
  /** The checks that cannot pass there, by name, each with the reason. */
  lacks: Record<string, string>;
}

/** The checks that start a release. */
export interface Exercise {
  run: () => Promise<Check[]>;
  /** Every one of them, as skipped for one cause. */
  skip: (cause: string) => Check[];
}
