import type { AppSettings } from '../../app/config/settings.js';
import type { Publisher } from '../../package/published/fetch.js';
import type { PackageSettings } from '../../package/settings/types.js';
import type { ImageProject } from '../../platforms/linux/formats/oci/settings.js';
import type { WindowsProject } from '../../platforms/windows/service/settings.js';
import type { Portability } from '../../target/portability.js';

/** What a project file can set for all its targets, and for each. */
export interface BuildSettings extends Portability {
  configureArgs?: string[];
  pins?: Record<string, string>;
}

/** A target or a conf, with settings of its own. */
export interface TargetEntry extends BuildSettings, Omit<PackageSettings, 'out'> {
  target?: string;
  xcompConf?: string;
}

/** The versions of a project's build tools, as `.tool-versions` would have them. */
export interface ToolVersions {
  elixir?: string;
  rebar3?: string;
  gleam?: string;
}

/** A project file, as `projectSchema` describes it. */
export interface Project extends PackageSettings, BuildSettings, ToolVersions, ImageProject, WindowsProject {
  schemaVersion?: 1;
  otp?: string;
  targets?: (string | TargetEntry)[];
  xcompConf?: string;
  runtimes?: Publisher;
  app?: AppSettings;
}
