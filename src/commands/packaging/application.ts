import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { projectPath } from '../../package/settings/project.js';
import { InputError } from '../../system/report/errors.js';
import { projectFileName } from '../project/read.js';
import type { Project } from '../project/types.js';

export interface ApplicationRequest {
  /** `--app`; without it, the project file's `app.path`. */
  app?: string;
  project: Project;
}

interface ApplicationFlags {
  app?: string;
  smoke?: string;
  apps?: string[];
}

/** The project file in an application's own folder, if it has one. */
export function projectFileOf(app: string | undefined): string | undefined {
  const file = app === undefined ? undefined : join(app, projectFileName);
  return file && existsSync(file) ? file : undefined;
}

/** Nothing where OTP itself is to be packaged. */
export function applicationRequest(
  { app, smoke, apps }: ApplicationFlags,
  project: Project,
): ApplicationRequest | undefined {
  if (app === undefined && project.app === undefined) {
    if (smoke === undefined) return undefined;
    throw new InputError('--smoke is for an application', { hint: 'name one with --app' });
  }
  if (apps ?? project.apps) {
    throw new InputError('--apps is for packages of OTP itself', {
      hint: 'leave it out: an application gets what its .app file, or its release, lists',
    });
  }
  return { app, project };
}

/** The command line's smoke command runs in the current folder, and the project file's beside that file. */
export function smokeOptions({ smoke }: ApplicationFlags, project: Project): { smoke?: string; smokeFolder?: string } {
  return smoke === undefined ? { smoke: project.app?.smoke, smokeFolder: projectPath(project, '.') } : { smoke };
}
