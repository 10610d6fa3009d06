import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { listOf, lookUp } from '../../readers/terms/read.js';
import { InputError } from '../../system/report/errors.js';
import { firstPresent, readUsersText } from '../source/files.js';
import { findResource, readPlain } from '../source/read-plain.js';
import { findRelFile } from '../source/read-release.js';
import { rebarSetting } from '../source/rebar.js';

export type ToolName = 'rebar3' | 'mix' | 'erlang.mk';

/** How a project is to be built by its own tool. */
export interface ProjectChoice {
  /** In place of the one that its files suggest. `none` compiles a single application without any. */
  tool?: ToolName | 'none';
  profile?: string;
  releaseName?: string;
  /** Debian's packages of further C libraries that its NIFs link. */
  libraries?: string[];
}

const marks: Record<ToolName, string[]> = {
  rebar3: ['rebar.config', 'rebar.config.script'],
  mix: ['mix.exs'],
  'erlang.mk': ['erlang.mk'],
};

/** Whether a rebar3 or erlang.mk project describes a release. */
export function describesRelease(folder: string): boolean {
  return [...marks.rebar3, 'relx.config', 'relx.config.script'].some(
    (name) =>
      existsSync(join(folder, name)) && /^[^%\n]*\{\s*release\s*,/m.test(readUsersText(join(folder, name), 'erlang')),
  );
}

/** Whether a single application can be compiled as it lies, which needs neither a build tool nor an Erlang for this machine. */
async function isSelfSufficient(folder: string): Promise<boolean> {
  const resource = findResource(folder);
  const isScripted = [join(folder, 'rebar.config'), resource].some((file) => existsSync(`${file}.script`));
  if (resource === undefined || isScripted || describesRelease(folder)) return false;
  const has = (key: string): boolean => listOf(rebarSetting(folder, key)).length > 0;
  if (
    has('provider_hooks') ||
    (rebarSetting(folder, 'profiles') !== undefined && lookUp(rebarSetting(folder, 'profiles'), 'prod') !== undefined)
  )
    return false;
  if (!has('deps') && !existsSync(join(folder, 'erlang.mk'))) return true;
  return readPlain(folder, resource).then(
    () => true,
    (error) => (error instanceof InputError ? false : Promise.reject(error)),
  );
}

/** The tool that builds the project in a folder. Nothing for a release, or for what needs none. */
export async function toolFor(
  folder: string,
  { tool, profile, releaseName, libraries }: ProjectChoice,
): Promise<ToolName | undefined> {
  const present = (Object.keys(marks) as ToolName[]).filter((name) => firstPresent(folder, marks[name]));
  if (tool !== undefined && tool !== 'none' && !present.includes(tool)) {
    throw new InputError(`${folder} has no ${marks[tool][0]}`, { hint: "correct the project file's app.tool" });
  }
  // erlang.mk writes a rebar.config for others' sake, and a mix project may have one too.
  const order: ToolName[] = findResource(folder)?.endsWith('.src')
    ? ['rebar3', 'erlang.mk', 'mix']
    : ['erlang.mk', 'rebar3', 'mix'];
  const found =
    tool === 'none' || findRelFile(folder) ? undefined : (tool ?? order.find((name) => present.includes(name)));
  const asked = Object.entries({
    '--profile': profile,
    '--release-name': releaseName,
    'app.libraries': libraries,
  }).find(([, value]) => value);
  if (found === undefined && asked) {
    throw new InputError(`${asked[0]} is for a rebar3, mix or erlang.mk project`, {
      hint: "leave it out, or give --app the project's folder",
    });
  }
  return found && !tool && !asked && (await isSelfSufficient(folder)) ? undefined : found;
}
