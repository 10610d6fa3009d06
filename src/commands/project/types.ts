import type { AppSettings } from '../../app/config/settings.js';
import type { Compression, Flavour, Metadata } from '../../package/format/payload.js';
import type { WindowsSettings } from '../../platforms/windows/service/settings.js';

/** The settings that both the command line and the project file can give. */
export interface PackageSettings extends Partial<Metadata> {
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

/** A project file, as `projectSchema` describes it. */
export interface Project extends PackageSettings {
  /** The file's own absolute path, against whose folder its paths resolve. It is not a property in the file. */
  file?: string;
  schemaVersion?: 1;
  otp?: string;
  targets?: string[];
  xcompConf?: string;
  configureArgs?: string[];
  app?: AppSettings;
  windows?: WindowsSettings;
}
