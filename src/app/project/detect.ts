import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { releaseKinds } from '../../target/systems.js';
import type { ApplicationRequest, ToolName } from '../config/settings.js';
import { headOf } from '../native/machine-code.js';
import { firstPresent } from '../source/files.js';
import { isBundle } from '../source/manifest.js';
import { findRelFile } from '../source/read-release.js';

export type Kind = ToolName | 'release' | 'escript';

/** The files at the top of a project that tell its tool what to fetch and build. */
export const buildFiles: string[] = [
  'rebar.config',
  'rebar.config.script',
  'rebar.lock',
  'relx.config',
  'mix.exs',
  'mix.lock',
  'Makefile',
  'gleam.toml',
  'manifest.toml',
];

const maxBuildFileBytes: number = 1_000_000;

const installers: string[] = Object.values(releaseKinds).map(({ programSuffix }) => `Install${programSuffix}`);

function holds(folder: string, name: RegExp): boolean {
  return listFolder(folder).some((entry) => name.test(entry.name));
}

function refuseHugeFiles(folder: string): void {
  for (const file of buildFiles.map((name) => join(folder, name))) {
    if ((statSync(file, { throwIfNoEntry: false })?.size ?? 0) <= maxBuildFileBytes) continue;
    throw new InputError('a build file may have at most 1 MB', { file, hint: 'move its data to another file' });
  }
}

/** The tools that a folder has files for, the likeliest first. */
export function toolsIn(folder: string): ToolName[] {
  refuseHugeFiles(folder);
  const makefile = firstPresent(folder, ['Makefile']);
  const present: Record<ToolName, unknown> = {
    rebar3: firstPresent(folder, ['rebar.config', 'rebar.config.script']),
    mix: firstPresent(folder, ['mix.exs']),
    gleam: firstPresent(folder, ['gleam.toml']),
    'erlang.mk': makefile && /^\s*-?include\s.*erlang\.mk/m.test(readFileSync(makefile, 'latin1')),
  };
  // erlang.mk writes a rebar.config for others' sake, and a mix project may have one too.
  const order: ToolName[] = holds(join(folder, 'src'), /\.app\.src$/)
    ? ['rebar3', 'erlang.mk', 'mix']
    : ['erlang.mk', 'rebar3', 'mix'];
  // A plugin of the others can read a gleam.toml too.
  return [...order, 'gleam' as const].filter((name) => present[name]);
}

function kindOf(path: string, { tool, path: given }: ApplicationRequest): Kind {
  if (!statSync(path).isDirectory()) {
    const isScript = (): boolean => /^#!.*escript/.test(headOf(path, 200).toString('latin1'));
    if (statSync(path).isFile() && (path.endsWith('.escript') || isScript())) return 'escript';
    throw new InputError(`${given} is a file`, {
      hint: "give the project's folder, an unpacked release or an escript",
    });
  }
  if (findRelFile(path)) {
    if (!isBundle(path) && !firstPresent(path, installers)) return 'release';
    throw new InputError(`${given} is already built for a target`, { hint: 'give --app your own application' });
  }
  const isApplication = holds(join(path, 'src'), /\.app\.src(\.script)?$/) || holds(join(path, 'ebin'), /\.app$/);
  const tools: ToolName[] = [...toolsIn(path), ...(isApplication ? (['rebar3'] as const) : [])];
  const wanted = tool === 'none' ? 'rebar3' : tool;
  const found = tools.find((name) => name === (wanted ?? name));
  if (found) return found;
  throw tools.length > 0
    ? new InputError(`${given} has no files for ${wanted}`, { hint: "correct the project file's app.tool" })
    : new InputError(`${given} is neither an OTP application nor a release`, {
        hint: 'give a rebar3, mix, erlang.mk or Gleam project, a release, an escript, or a folder with src/NAME.app.src or ebin/NAME.app',
      });
}

/** Tells what `--app` names, and finds the mistakes that show without building it. */
export function identify(request: ApplicationRequest): { kind: Kind; path: string } {
  if (!existsSync(request.path)) {
    throw new InputError(`there is no application at ${request.path}`, { hint: 'check the path' });
  }
  const path = realpathSync(request.path);
  const kind = kindOf(path, request);
  const [asked] =
    Object.entries({
      '--profile': request.profile,
      '--release-name': request.releaseName,
      'app.libraries': request.libraries,
      'app.build': request.build,
    }).find(([, value]) => value) ?? [];
  if (kind === 'gleam' && (asked === '--profile' || asked === '--release-name'))
    throw new InputError(`${asked} is not for a Gleam project`, { hint: 'leave it out' });
  if (asked && (kind === 'release' || kind === 'escript')) {
    throw new InputError(`${asked} is for a rebar3, mix or erlang.mk project`, {
      hint: "leave it out, or give --app the project's folder",
    });
  }
  return { kind, path };
}
