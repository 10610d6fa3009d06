import { existsSync } from 'node:fs';
import { cachedVersions, publishedVersions } from '../../otp/download.js';
import { debianSuites, newestRelease } from '../../otp/releases.js';
import { hasCachedSource, sourceTools } from '../../system/debian/source.js';
import { requireTools } from '../../system/exec/tools.js';
import type { Cache, Context } from '../../system/report/context.js';
import { diagnosticsOf, InputError, StepError } from '../../system/report/errors.js';
import { findTarget } from '../../target/find.js';
import { portableTarget } from '../../target/portability.js';
import {
  aptSupplier,
  joined,
  nativeTools,
  type Requirements,
  type Supplier,
  sysrootRequirements,
  toolchainRequirements,
} from '../../toolchain/requirements.js';
import { buildTools } from '../../versions/pins.js';
import { mirrorVariable, publishedReleases } from '../../versions/releases.js';
import { toolTitles } from '../../versions/wanted.js';
import type { Shipment } from './shipments.js';

export const officialReleases: Supplier = {
  name: "OTP's releases",
  reach: async (context: Context): Promise<void> => {
    const { failure } = await publishedVersions(context);
    if (failure)
      throw new StepError(failure, {
        hint: 'check the network and https_proxy, or set OTP_CROSS_RELEASES_URL to a mirror',
      });
  },
};

/** The makers of the tools that build projects. */
export const toolMakers: Supplier[] = buildTools.map((tool) => ({
  name: `${toolTitles[tool]}'s releases`,
  reach: async (context: Context): Promise<void> => {
    const { failure } = await publishedReleases(tool, undefined, () => false, context);
    if (failure)
      throw new StepError(failure, {
        hint: `check the network and https_proxy, or set ${mirrorVariable(tool)} to a mirror`,
      });
  },
}));

/** What fetching this value of `--otp` takes. A folder, a file or a git URL is left to the build, which opens it first. */
export function otpRequirements(otp: string | undefined, cache: Cache): Partial<Requirements> {
  const text = (otp ?? String(newestRelease)).replace(/^OTP-/, '');
  const [isDebian, named] = /^debian(?::([a-z-]+))?$/.exec(text) ?? [];
  const suite = named ?? debianSuites[Number(text)];
  const isCached = cachedVersions(cache).some((version) => version === text || version.split('.')[0] === text);
  if (existsSync(text) || isCached || ((isDebian || suite) && hasCachedSource('erlang', cache, suite))) return {};
  if (isDebian) return { tools: sourceTools, suppliers: [aptSupplier({ suite })] };
  if (!/^\d[\d.]*$/.test(text)) return {};
  // A major release can come from Debian too.
  const reach = (context: Context): Promise<unknown> =>
    officialReleases.reach(context).catch((error) => {
      if (suite === undefined) throw error;
      return aptSupplier({ suite })
        .reach(context)
        .catch(() => Promise.reject(error));
    });
  return { suppliers: [{ ...officialReleases, reach }] };
}

/** What building a shipment's runtime takes. A compiler or a sysroot of the user's own is left to the conf's check. */
export function buildRequirements({ build }: Shipment, cache: Cache): Requirements {
  const isGiven = (name: string): boolean =>
    Boolean(process.env[name] || build.args?.some((arg) => arg.startsWith(`${name}=`)));
  const target = build.target === undefined ? undefined : portableTarget(findTarget(build.target), build);
  return joined([
    { tools: nativeTools },
    target && !isGiven('CC') ? toolchainRequirements(target, cache) : {},
    target && !isGiven('erl_xcomp_sysroot') ? sysrootRequirements(target, cache) : {},
  ]);
}

export async function failureOf(work: Promise<unknown>): Promise<InputError | StepError | undefined> {
  try {
    await work;
    return undefined;
  } catch (error) {
    if (error instanceof InputError || error instanceof StepError) return error;
    throw error;
  }
}

/**
 * Reports all that is missing or out of reach in one error. The suppliers of `first` are asked only to complete such a
 * report, because the work begins by fetching from them.
 */
export async function requireReady(
  { tools, suppliers }: Requirements,
  first: Partial<Requirements>,
  known: (InputError | StepError | undefined)[],
  context: Context,
): Promise<void> {
  const ask = (asked: Supplier[]): Promise<(InputError | StepError | undefined)[]> =>
    Promise.all(context.network.offline ? [] : asked.map(({ reach }) => failureOf(reach(context))));
  // A mirror may need the certificates that are among the tools, so those are installed first.
  const lack = await failureOf(requireTools([...tools, ...(first.tools ?? [])], context));
  const found = [lack, ...known, ...(await ask(suppliers))].filter((error) => error !== undefined);
  if (found.length === 0) return;
  const rest = (first.suppliers ?? []).filter(({ name }) => !suppliers.some((each) => each.name === name));
  const errors = [...found, ...(await ask(rest)).filter((error) => error !== undefined)];
  throw errors.length === 1
    ? errors[0]
    : new InputError('this machine is not ready', { diagnostics: errors.flatMap(diagnosticsOf) });
}
