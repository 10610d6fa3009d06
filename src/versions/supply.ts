// Chooses the version of a build tool, and gets it.

import { delimiter, dirname, join, relative } from 'node:path';
import { causeOf } from '../otp/lists.js';
import { compareVersions } from '../otp/numbers.js';
import { ArchiveError } from '../system/debian/packages.js';
import type { Environment } from '../system/exec/command.js';
import { type Cache, type Context, note } from '../system/report/context.js';
import type { InputError } from '../system/report/errors.js';
import { BadDownload, debianBins, type Fetched, fetchFromDebian, fetchRelease, NotPublished } from './fetch.js';
import { fetchHex } from './hex.js';
import { askInstalled } from './installed.js';
import type { BuildTool, Pin, Pins } from './pins.js';
import { type Download, mirrorVariable, publishedReleases } from './releases.js';
import { meets, type Requirement, requirementsOf } from './requirements.js';
import { isRecentEnough, supportedReleases, supports } from './support.js';
import { allows, pinError, placeOf, toolTitles, type Wanted, wantedBy } from './wanted.js';

/** What a project says about its tools. */
export interface ProjectVersions {
  folder: string;
  pins: Pins;
}

/** A tool that built a package, for the manifest. */
export interface UsedTool {
  name: BuildTool | 'hex';
  version: string;
  source: string;
  sha256?: string;
}

export interface Supplied {
  used: UsedTool[];
  /** The folder to put first on PATH, and other variables. */
  bin?: string;
  variables?: Environment;
}

interface Search {
  tool: BuildTool;
  major: number;
  folder: string;
  pin?: Pin;
  wanted: Wanted;
  requirements: Requirement[];
}

/** A tool, or why a source has none. A source that is `final` has answered that there is no such release. */
type Outcome = Supplied | { cause: string; final?: boolean };

/** Each command has a cache object of its own. */
const remembered: WeakMap<Cache, Map<string, unknown>> = new WeakMap();

/** A command chooses before it builds, and again for each target. It must ask and say each thing only once. */
function once<T>(key: unknown[], { cache }: Context, work: () => T): T {
  const [values, name] = [remembered.get(cache) ?? new Map(), JSON.stringify(key)];
  remembered.set(cache, values);
  if (!values.has(name)) values.set(name, work());
  return values.get(name);
}

function isWanted({ wanted, requirements }: Search, version: string): boolean {
  return allows(wanted, version) && requirements.every(({ text }) => meets(version, text));
}

function record(name: UsedTool['name'], { version, source, sha256 }: Fetched): UsedTool {
  return { name, version, source, sha256 };
}

async function fromRelease({ tool, major }: Search, fetched: Fetched, context: Context): Promise<Supplied> {
  const supplied = { used: [record(tool, fetched)], bin: join(fetched.folder, 'bin') };
  if (tool !== 'elixir') return supplied;
  const hex = await fetchHex(fetched.version, major, context);
  // The archives in the user's own folder are for the user's own Elixir.
  const MIX_HOME = join(fetched.folder, 'home');
  const variables = { MIX_HOME, MIX_ARCHIVES: join(hex?.folder ?? MIX_HOME, 'archives') };
  return { ...supplied, used: [...supplied.used, ...(hex ? [record('hex', hex)] : [])], variables };
}

async function fromMakers(search: Search, context: Context): Promise<Outcome> {
  const { tool, major, wanted } = search;
  const build = 'otp' in wanted ? wanted.otp : undefined;
  const acceptable = ({ version, otp }: Download): boolean =>
    isWanted(search, version) && supports(tool, version, major, otp) && (build ?? otp) === otp;
  const exact = wanted.kind === 'exact' ? wanted.version : undefined;
  const { releases, failure } = await publishedReleases(tool, exact, acceptable, context);
  releases.sort((a, b) => compareVersions(b.version, a.version) || (b.otp ?? 0) - (a.otp ?? 0));
  let [cause, reachable] = [failure, true];
  for (const release of releases) {
    try {
      // A server that has failed once is not asked again, but the cache may have an earlier release.
      const own = reachable ? context : { ...context, network: { ...context.network, offline: true } };
      return await fromRelease(search, await fetchRelease(release, failure === undefined, own), context);
    } catch (error) {
      if (error instanceof BadDownload) throw error;
      const own = causeOf(error);
      cause ??= own;
      reachable &&= error instanceof NotPublished;
    }
  }
  return { cause: cause ?? 'its makers list no such release', final: cause === undefined };
}

/** With `early`, the project's Erlang is not there yet, so one that does not run is given the benefit of the doubt. */
async function fromMachine(search: Search, env: Environment, early: boolean, context: Context): Promise<Outcome> {
  const { tool, major, folder, wanted } = search;
  const bin = wanted.kind === 'installed' ? wanted.bin : undefined;
  const installed = await askInstalled(tool, bin, folder, env, context);
  if (installed === undefined) return { cause: `there is no ${tool} ${bin ? `in ${bin}` : 'on PATH'}` };
  const { program, version, otp } = installed;
  if (version === undefined) return early ? { used: [] } : { cause: `${program} does not run on OTP ${major}` };
  // A rebar3 that runs may have been compiled with an older OTP than its makers' one.
  const suits = tool === 'elixir' ? supports(tool, version, major, otp) : isRecentEnough(tool, version, major);
  if (wanted.kind !== 'installed' && !(suits && isWanted(search, version))) {
    return { cause: `${program} is ${version}${otp ? ` for OTP ${otp}` : ''}` };
  }
  return { used: [{ name: tool, version, source: 'the build machine' }], bin: bin && dirname(program) };
}

async function fromDebian(search: Search, context: Context): Promise<Outcome> {
  const { tool, major } = search;
  if (tool === 'gleam') return { cause: '' };
  try {
    const fetched = await fetchFromDebian(tool, major, context);
    const { folder, version } = fetched;
    if (!isWanted(search, version) || !supports(tool, version, major)) return { cause: `Debian's is ${version}` };
    const mix = {
      MIX_HOME: join(folder, 'home'),
      MIX_ARCHIVES: undefined,
      ERL_LIBS: join(folder, 'usr/lib/erlang/lib'),
    };
    return {
      used: [record(tool, fetched)],
      bin: join(folder, debianBins[tool]),
      variables: tool === 'elixir' ? mix : {},
    };
  } catch (error) {
    // The cause is in apt's own lines.
    return { cause: error instanceof ArchiveError ? error.message : causeOf(error) };
  }
}

/** Refuses a pin that the project's own requirement excludes. */
function requireConsistent({ tool, pin, wanted, requirements }: Search): void {
  if (pin === undefined || wanted.kind !== 'exact') return;
  const unmet = requirements.find(({ text }) => !meets(wanted.version, text));
  if (unmet === undefined) return;
  const message = `${toolTitles[tool]} is pinned to ${pin.text}, but ${relative('.', unmet.file)} asks for ${unmet.text}`;
  throw pinError(pin, message, 'change one of the two');
}

function unavailable(
  { tool, major, pin, wanted, requirements }: Search,
  causes: string[],
  offline: boolean,
): InputError {
  const title = toolTitles[tool];
  const own = `put one on PATH and give --${tool} system`;
  if (pin && wanted.kind === 'exact' && !supports(tool, wanted.version, major, wanted.otp)) {
    const others = supportedReleases(tool, wanted.version).filter((each) =>
      supports(tool, wanted.version, each, wanted.otp),
    );
    const erlang = others.length > 0 ? `take OTP ${others.join(' or ')}` : 'take another OTP';
    return pinError(pin, `${title} ${pin.text} does not support OTP ${major}`, `${erlang}, or pin another ${title}`);
  }
  const asked = [...new Set([pin?.text, ...requirements.map(({ text }) => text)])].filter(Boolean).join(', ');
  const message = [`no ${title} ${asked && `${asked} `}for OTP ${major} can be had here`, ...causes.filter(Boolean)];
  const hint =
    wanted.kind === 'installed'
      ? `install it, or give --${tool} a version`
      : offline
        ? 'run the same command once without --offline'
        : `check the version and the network; or set ${mirrorVariable(tool)} to a mirror, or ${own}`;
  return pinError(pin ?? { text: '' }, message.join('\n    '), hint);
}

async function supply(
  tool: BuildTool,
  { folder, pins }: ProjectVersions,
  major: number,
  env: Environment,
  early: boolean,
  context: Context,
): Promise<Supplied> {
  const pin = pins[tool];
  const search = { tool, major, folder, pin, wanted: wantedBy(tool, pin), requirements: requirementsOf(tool, folder) };
  requireConsistent(search);
  const makers = (): Promise<Outcome> => once(['makers', search], context, () => fromMakers(search, context));
  const machine = (): Promise<Outcome> => fromMachine(search, env, early, context);
  const debian = (): Promise<Outcome> => once(['debian', search], context, () => fromDebian(search, context));
  const causes: string[] = [];
  let listed = true;
  for (const source of search.wanted.kind === 'installed' ? [machine] : [makers, machine, debian]) {
    // Debian packages only what the makers have released.
    if (source === debian && !listed) break;
    const outcome = await source();
    if ('cause' in outcome) {
      causes.push(outcome.cause);
      listed &&= !outcome.final;
      continue;
    }
    for (const { version, source: origin } of outcome.used.slice(0, 1)) {
      const reason = pin ? `, as ${placeOf(pin)} asks` : '';
      const line = `Using ${toolTitles[tool]} ${version}${reason}, from ${origin}${causes[0] ? ` (${causes[0]})` : ''}`;
      once([line], context, () => note(context, line));
    }
    return outcome;
  }
  throw unavailable(search, causes, context.network.offline);
}

/** Gets a tool before OTP is built, so that one which cannot be had is refused at once. */
export async function requireTool(
  tool: BuildTool,
  project: ProjectVersions,
  major: number,
  context: Context,
): Promise<void> {
  await supply(tool, project, major, { PATH: process.env.PATH }, true, context);
}

/**
 * `env`, which has an Erlang of release `major`, with the tool first on its PATH. It is the pinned version, or else the
 * newest that suits: from its makers, or failing that from the machine or from Debian.
 */
export async function withTool(
  tool: BuildTool,
  project: ProjectVersions,
  major: number,
  env: Environment,
  context: Context,
): Promise<{ env: Environment; used: UsedTool[] }> {
  const { used, bin, variables } = await supply(tool, project, major, env, false, context);
  return { env: { ...env, ...variables, PATH: [bin, env.PATH].filter(Boolean).join(delimiter) }, used };
}
