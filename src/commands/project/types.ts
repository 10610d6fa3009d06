import type { AppSettings } from '../../app/config/settings.js';
import type { PackageSettings } from '../../package/settings/types.js';
import type { WindowsProject } from '../../platforms/windows/service/settings.js';

/** A project file, as `projectSchema` describes it. */
export interface Project extends PackageSettings, WindowsProject {
  schemaVersion?: 1;
  otp?: string;
  targets?: string[];
  xcompConf?: string;
  configureArgs?: string[];
  app?: AppSettings;
}
