import { type Binaries, findBinaries } from '../../readers/elf/binaries.js';
import { type ElfIdentity, parseTriplet } from '../../target/triplet.js';
import type { LaunchOptions } from '../launch/launcher.js';
import { type Provenance, readProvenance } from '../layout/provenance.js';
import type { Release } from '../layout/read.js';

export interface VerifyOptions extends LaunchOptions {
  /** Applications that must be in the release. */
  require?: string[];
  /** The board's glibc version, such as `2.31`. */
  maxGlibc?: string;
  /** A capability that the build was configured without fails, where it would be skipped. */
  strict?: boolean;
  /** `false` only reads the files, and skips the checks that start the release. */
  run?: boolean;
  /** The seconds that one check may take. */
  timeout?: number;
  /** For an application: a shell command to run while it is up, with its commands on PATH. */
  smoke?: string;
  /** Where `smoke` runs; the current folder by default. */
  smokeFolder?: string;
}

/** A release under verification, with all that the checks share. */
export interface Subject extends Provenance, Binaries {
  release: Release;
  options: VerifyOptions;
  /** The CPU of the stated target, or else of the emulator. */
  cpu?: ElfIdentity;
}

export async function readSubject(release: Release, options: VerifyOptions): Promise<Subject> {
  const provenance = await readProvenance(release, options);
  const facts = parseTriplet(provenance.host ?? '')?.facts;
  const cpu = facts ? { ...facts, machine: facts.elfMachine } : release.elf;
  return { release, options, cpu, ...provenance, ...findBinaries(release.root) };
}
