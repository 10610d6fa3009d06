import { newestSource } from '../otp/newest.js';
import { hasPrefix } from '../otp/numbers.js';
import { newestRelease } from '../otp/releases.js';
import { withoutSecret } from '../system/network/fetching.js';
import { type Context, note } from '../system/report/context.js';
import { askInstalled } from './installed.js';
import type { BuildTool, Pin } from './pins.js';
import { meets, requirementsOf } from './requirements.js';
import type { ProjectVersions } from './supply.js';
import { supportedReleases } from './support.js';
import { allows, pinError, placeOf, toolTitles, wantedBy } from './wanted.js';

async function pinnedSource(pin: Pin, folder: string, context: Context): Promise<string> {
  const wanted = wantedBy('erlang', pin);
  if (wanted.kind === 'ref')
    return `${context.network.toolUrls?.otpGit ?? 'https://github.com/erlang/otp'}#${wanted.ref}`;
  if (wanted.kind !== 'installed') {
    // `--otp` itself takes a whole version, or a major release.
    const isKnown = wanted.kind === 'exact' || /^\d+$/.test(wanted.version);
    return isKnown ? wanted.version : newestSource(wanted.version, context);
  }
  // The target needs a build of its own, so an installed Erlang only gives the version.
  const installed = await askInstalled('erlang', wanted.bin, folder, { PATH: process.env.PATH }, context);
  if (installed?.version) return installed.version;
  const message = `Erlang is pinned to ${pin.text}, but there is no working erl ${wanted.bin ? `in ${wanted.bin}` : 'on PATH'}`;
  throw pinError(pin, message, 'pin a version, or name a source with --otp');
}

/** Stand-ins for the versions that a tool has or will have, since OTP is chosen without asking for their lists. */
function likelyVersions(tool: BuildTool): string[] {
  const upTo = (count: number): number[] => [...Array(count).keys()];
  return upTo(40).flatMap((minor) => upTo(20).map((patch) => `${tool === 'rebar3' ? 3 : 1}.${minor}.${patch}`));
}

/** The releases of OTP that the project's version of a tool may run on. */
async function releasesFor(tool: BuildTool, { folder, pins }: ProjectVersions, context: Context): Promise<number[]> {
  const wanted = wantedBy(tool, pins[tool]);
  if ('otp' in wanted && wanted.otp) return [wanted.otp];
  if (wanted.kind === 'installed') {
    const { version } = (await askInstalled(tool, wanted.bin, folder, { PATH: process.env.PATH }, context)) ?? {};
    return version ? supportedReleases(tool, version) : [];
  }
  const requirements = requirementsOf(tool, folder);
  const versions = (wanted.kind === 'exact' ? [wanted.version] : likelyVersions(tool)).filter(
    (version) => allows(wanted, version) && requirements.every(({ text }) => meets(version, text)),
  );
  return [...new Set(versions.flatMap((version) => supportedReleases(tool, version)))].sort((a, b) => b - a);
}

/** The value of `--otp` for the Erlang that a project pins. */
export async function pinnedOtp({ folder, pins }: ProjectVersions, context: Context): Promise<string | undefined> {
  if (pins.erlang === undefined) return undefined;
  const source = await pinnedSource(pins.erlang, folder, context);
  note(context, `Using OTP ${withoutSecret(source)}, as ${placeOf(pins.erlang)} asks`);
  return source;
}

/** The newest release of OTP that a project's tools support, as a value of `--otp`. Nothing if that is the usual one. */
export async function supportedOtp(
  tools: BuildTool[],
  project: ProjectVersions,
  context: Context,
): Promise<string | undefined> {
  const all = await Promise.all(
    tools.map(async (tool) => ({ tool, majors: await releasesFor(tool, project, context) })),
  );
  // A tool that supports none is refused when it is fetched, with the cause.
  const limits = all.filter(({ majors }) => majors.length > 0 && majors[0] !== newestRelease);
  const major = limits[0]?.majors.find((each) => limits.every(({ majors }) => majors.includes(each)));
  if (major === undefined) return undefined;
  const titles = limits.map(({ tool }) => toolTitles[tool]).join(' and ');
  note(context, `Using OTP ${major}, the newest that suits the project's ${titles}`);
  return String(major);
}

/** Says so where the OTP that the user has named, by its source or its version, may not be the pinned one. */
export function noteOverruled({ pins: { erlang } }: ProjectVersions, named: string, context: Context): void {
  if (erlang === undefined || hasPrefix(named, erlang.text)) return;
  note(context, `Using OTP ${withoutSecret(named)}, as named, in place of ${erlang.text} from ${placeOf(erlang)}`);
}
