// Settles which OTP and which build tools a project gets, before anything is built.

import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { refuseOldRuntime } from '../../app/bundle/checks.js';
import { identify } from '../../app/project/detect.js';
import type { ApplicationRequest } from '../../app/stage.js';
import { earlierDefault } from '../../otp/default.js';
import { majorOf, newestRelease } from '../../otp/releases.js';
import { statusOf } from '../../system/files/stamp.js';
import type { Cache, Context } from '../../system/report/context.js';
import { diagnosticsOf, InputError } from '../../system/report/errors.js';
import { noteOverruled, pinnedOtp, supportedOtp } from '../../versions/erlang.js';
import { type BuildTool, buildTools, findPins, type Pins } from '../../versions/pins.js';
import { type ProjectVersions, requireTool } from '../../versions/supply.js';
import type { Project, ToolVersions } from '../project/types.js';
import { sourceChoice } from '../resolve/source.js';

/** A flag wins over the project file, and that over the files of asdf and mise. */
export function projectVersions(path: string, flags: ToolVersions, project: Project): ProjectVersions {
  const real = existsSync(path) ? realpathSync(path) : '/';
  const folder = statusOf(real)?.isDirectory() ? real : dirname(real);
  const pins: Pins = findPins(folder);
  for (const tool of buildTools) {
    const [flag, setting] = [flags[tool], project[tool]];
    if (flag !== undefined) pins[tool] = { text: flag, flag: `--${tool}` };
    else if (setting !== undefined) pins[tool] = { text: setting, file: project.file };
  }
  return { folder, pins };
}

/** The tools that are sure to be needed, and a pinned rebar3, which dependencies may need. */
function toolsOf(request: ApplicationRequest, { folder, pins }: ProjectVersions): BuildTool[] {
  const kind: string = identify(request).kind;
  if (kind === 'release') return [];
  if (kind === 'mix') return pins.rebar3 || existsSync(join(folder, 'mix.lock')) ? ['elixir', 'rebar3'] : ['elixir'];
  if (kind === 'erlang.mk') return pins.rebar3 ? ['rebar3'] : [];
  return kind === 'gleam' ? ['gleam', 'rebar3'] : ['rebar3'];
}

/** Refuses a version of OTP that is too old for a project, or for which its tools cannot be had. */
export async function requireProjectTools(
  request: ApplicationRequest | undefined,
  otpVersion: string,
  context: Context,
): Promise<void> {
  if (request) refuseOldRuntime(otpVersion);
  if (request?.versions === undefined) return;
  const missing: InputError[] = [];
  for (const tool of toolsOf(request, request.versions)) {
    await requireTool(tool, request.versions, majorOf(otpVersion), context).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      missing.push(error);
    });
  }
  if (missing[0]) throw new InputError(missing[0].message, { diagnostics: missing.flatMap(diagnosticsOf) });
}

/** The value of `--otp` for `ship`. `named` is the flag's or the project file's. */
export async function otpFor(
  request: ApplicationRequest | undefined,
  named: string | undefined,
  context: Context,
): Promise<string | undefined> {
  if (request?.versions === undefined) return named;
  const { versions } = request;
  if (named !== undefined) noteOverruled(versions, named, context);
  // ERL_TOP gives way to a pin, but not to our own choice.
  return (
    named ??
    (await pinnedOtp(versions, context)) ??
    (sourceChoice(undefined).named ? undefined : await supportedOtp(toolsOf(request, versions), versions, context))
  );
}

/** The version or major release that a value of `--otp` will give. Other sources tell only once they are unpacked. */
export function foreseenOtp(otp: string | undefined, cache: Cache): string | undefined {
  const source = sourceChoice(otp).named ?? earlierDefault(cache) ?? String(newestRelease);
  return /^\d+(\.\d+)*$/.test(source) && !existsSync(source) ? source : undefined;
}
