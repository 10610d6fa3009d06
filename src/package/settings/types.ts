import type { SigningKey } from '../../system/exec/gnupg.js';
import type { AdditionSettings } from '../format/additions.js';
import type { Compression, Flavour, Metadata } from '../format/payload.js';
import type { ProjectFile } from '../format/project.js';

/** The settings that both the command line and the project file can give. */
export interface PackageSettings extends Partial<Metadata>, AdditionSettings {
  formats?: string[];
  out?: string;
  flavour?: Flavour;
  /** Keep only these applications and what they need. */
  apps?: string[];
  slim?: boolean;
  /** `false` leaves the binaries as they are. */
  strip?: boolean;
  debugSymbols?: boolean;
  compression?: Compression;
  architecture?: string;
}

/** The command line's settings laid over the project file's, and checked. */
export interface Settings extends PackageSettings {
  out: string;
  /** The time of every file, in seconds. */
  epoch: number;
  project: ProjectFile;
  signing?: SigningKey;
}
