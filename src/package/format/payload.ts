import type { Bundle } from '../../app/stage.js';
import type { BuildRecord } from '../../build/release/record.js';
import type { PlatformName } from '../../target/systems.js';
import type { Target } from '../../target/table.js';
import type { Additions } from './additions.js';
import type { ProjectFile } from './project.js';

/** What a package says about itself. Each text is checked, and only `description` may have several lines. */
export interface Metadata {
  name: string;
  version: string;
  /** The package's own revision of that version. */
  revision: string;
  summary: string;
  description: string;
  maintainer: string;
  /** An SPDX expression. */
  license: string;
  homepage?: string;
  /** Where the payload's folder goes on a Unix target. */
  prefix: string;
}

export type Flavour = 'minimal' | 'sasl';

export type Compression = 'gzip' | 'xz';

/** A command that packages put on PATH. */
export interface PathCommand {
  /** Its name in /usr/bin. */
  name: string;
  /** The program, relative to the prefix. */
  path: string;
  /** A second name, which is taken only while no other package has it. */
  alias?: string;
}

/** What is in a staged folder: OTP itself, or the user's application with its runtime. */
export interface Contents {
  kind: 'runtime' | 'application';
  /** The metadata that holds where the user gives none. */
  defaults: Pick<Metadata, 'name' | 'version'> & Partial<Metadata>;
  commands: PathCommand[];

  /** Files, relative to the prefix, whose edits an upgrade keeps. */
  configFiles?: string[];
  /** The licence's text, relative to the prefix. */
  licenseFile?: string;
  /** For an application: how it starts, its configuration and its service, from which each format makes its own. */
  bundle?: Bundle;
}

/** All that a packager needs. Packagers share it, so none may change it or its folder. */
export interface Payload extends Omit<Contents, 'defaults'> {
  metadata: Metadata;
  /** A private copy of what goes into the prefix: stripped, with final modes and times, and Installed on Unix. */
  folder: string;
  platform: PlatformName;
  otpVersion: string;
  /** Absent for a CPU or an ABI outside the table. */
  target?: Target;
  /** The name that file names use for the target. */
  label: string;
  /** Replaces the target's architecture names, as `readArchitectures` takes it. */
  architecture?: string;
  flavour: Flavour;
  compression: Compression;
  /** The time of every file, in seconds: `SOURCE_DATE_EPOCH`, or else the present. */
  epoch: number;
  /** The folders under which the target's own libraries are found. */
  sysroots: string[];
  /** QEMU's model of the oldest CPU that it is meant for, if that is known. */
  cpu?: string;
  /** Absent for a release that otp-cross did not build. */
  record?: BuildRecord;
  /** The folder of a published runtime, with what it carries for the formats. */
  published?: string;
  /** The third parties' code in the folder. Empty until it is staged. */
  libraries: BundledLibrary[];
  /** What the project file adds. Absent until it is staged. */
  additions?: Additions;
  /** Empty without a project file. */
  project: ProjectFile;
}

/** A third party's library that is in a package. */
export interface BundledLibrary {
  name: string;
  version?: string;
  license: string;
  /** The file or folder that holds it, relative to the prefix. */
  file: string;
  purl?: string;
  copyright?: string;
  /** The applications that it consists of, its main one first. A C library has none. */
  applications?: string[];
  /** Whether it is part of OTP's source, whose advisories then cover it. */
  vendored?: boolean;
  /** Its own licence or notice, where that is at hand. */
  texts: string[];
}
