import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { projectProperties } from '../../app/config/schema.js';
import type { ApplicationRequest } from '../../app/stage.js';
import { projectPath } from '../../package/format/project.js';
import { schemaProblems } from '../../readers/text/schema.js';
import { InputError } from '../../system/report/errors.js';
import { projectFileName } from '../project/read.js';
import type { Project, ToolVersions } from '../project/types.js';
import { projectVersions } from './versions.js';

interface ApplicationFlags extends ToolVersions {
  app?: string;
  smoke?: string;
  apps?: string[];
  profile?: string;
  releaseName?: string;
  shrink?: boolean;
}

/** The project file in an application's own folder, if it has one. */
export function projectFileOf(app: string | undefined): string | undefined {
  const file = app === undefined ? undefined : join(app, projectFileName);
  return file && existsSync(file) ? file : undefined;
}

/** Nothing where OTP itself is to be packaged. */
export function applicationRequest(
  flags: ApplicationFlags,
  project: Project,
  out: string,
): ApplicationRequest | undefined {
  const { app, smoke, apps, profile, releaseName, shrink, elixir, rebar3, gleam } = flags;
  if (app === undefined && project.app === undefined) {
    const [flag] =
      Object.entries({ smoke, profile, 'release-name': releaseName, shrink, elixir, rebar3, gleam }).find(
        ([, value]) => value !== undefined,
      ) ?? [];
    if (flag === undefined) return undefined;
    throw new InputError(`--${flag} is for an application`, { hint: 'name one with --app' });
  }
  if (apps ?? project.apps) {
    throw new InputError('--apps is for packages of OTP itself', {
      hint: 'leave it out: an application gets what its .app file, or its release, lists',
    });
  }
  refuseFixedCookie(project);
  const [problem] = schemaProblems({ type: 'object', properties: projectProperties }, { profile, releaseName });
  if (problem)
    throw new InputError(`--${problem.path[0] === 'profile' ? 'profile' : 'release-name'} ${problem.message}`, {
      hint: problem.hint,
    });
  const { path = '.', smoke: _smoke, sysConfig, vmArgs, ...rest } = project.app ?? {};
  const beside = (file: string | undefined): string | undefined => file && projectPath(project, file);
  return {
    ...rest,
    path: app ?? projectPath(project, path),
    profile: profile ?? rest.profile,
    releaseName: releaseName ?? rest.releaseName,
    shrink: shrink ?? rest.shrink,
    versions: projectVersions(app ?? projectPath(project, path), flags, project),
    out,
    sysConfig: beside(sysConfig),
    vmArgs: beside(vmArgs),
  };
}

/** The command line's smoke command runs in the current folder, and the project file's beside that file. */
export function smokeOptions({ smoke }: ApplicationFlags, project: Project): { smoke?: string; smokeFolder?: string } {
  return smoke === undefined ? { smoke: project.app?.smoke, smokeFolder: projectPath(project, '.') } : { smoke };
}

function refuseFixedCookie({ app, file }: Project): void {
  const found = Object.entries(app?.service?.env ?? {}).find(
    ([name, value]) => name === 'RELEASE_COOKIE' || (name.startsWith('ERL_') && value.includes('-setcookie')),
  );
  if (found === undefined) return;
  throw new InputError(`app.service.env.${found[0]} would give every installation the same cookie`, {
    file,
    hint: 'remove it; on the target, put a shared cookie in the .erlang.cookie of the data folder',
  });
}
