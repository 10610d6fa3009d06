// How `ship` takes runtimes that were published, in place of building them.

import { resolve } from 'node:path';
import type { Runtime as AppRuntime } from '../../app/runtime/platform.js';
import { endOfLife } from '../../otp/releases.js';
import { projectPath } from '../../package/format/project.js';
import {
  fitting,
  fromSource,
  nearestMiss,
  ofBestSource,
  sameCode,
  type Wanted,
} from '../../package/published/choose.js';
import { fetchIndex, fetchTask, isUrl, type Publisher } from '../../package/published/fetch.js';
import { describeFlavour, flavourOf } from '../../package/published/flavour.js';
import { readRuntimeFolder } from '../../package/published/folder.js';
import type { PublishedRuntime } from '../../package/published/index-file.js';
import { readPublicKey } from '../../package/published/keys.js';
import type { Release } from '../../release/layout/read.js';
import type { Runtime } from '../../release/runtime/runtime.js';
import { type Context, note, warn } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { execute } from '../../system/tasks/execute.js';
import type { Task } from '../../system/tasks/task.js';
import { findTarget } from '../../target/find.js';
import { targets } from '../../target/table.js';
import type { Project } from '../project/types.js';
import { sourceChoice } from '../resolve/source.js';
import { runtimeItself } from './host-erlang.js';
import { type PackagingJob, runtimeOf } from './job.js';
import { builtRuntime } from './runtime.js';
import type { PublisherOptions, ResolvedSettings, ShipOptions } from './settings.js';
import type { Offer, Shipment } from './shipments.js';

/** The flags, or else the project file. There is no default. */
export function publisherOf({ runtimes, runtimesKey }: PublisherOptions, project: Project): Publisher | undefined {
  const own = project.runtimes?.url;
  const url = runtimes ?? (own && !isUrl(own) ? projectPath(project, own) : own);
  const key = runtimesKey ?? project.runtimes?.key;
  if (!url && !runtimesKey) return undefined;
  if (!url) throw new InputError('--runtimes-key is for published runtimes', { hint: 'give their URL as --runtimes' });
  if (!isUrl(url) && /^\w+:\/\//.test(url))
    throw new InputError('runtimes cannot be fetched from a URL of that kind', { hint: 'use https, http or a folder' });
  if (key === undefined) {
    throw new InputError('published runtimes are taken only with the key that signs them', {
      hint: "give the publisher's public key as --runtimes-key",
    });
  }
  readPublicKey(key);
  return { url: isUrl(url) ? url : resolve(url), key };
}

/** Nothing for a conf, whose compiler and sysroot an index cannot describe. */
export function wantedFor({ build, pins }: Shipment, { size, probe }: ShipOptions): Wanted | undefined {
  return build.target ? { target: build.target, flavour: flavourOf({ ...build, size, probe }), pins } : undefined;
}

/** The runtimes that may run on this machine, the likeliest first. */
function forThisMachine(runtimes: PublishedRuntime[]): PublishedRuntime[] {
  const cpu = targets.find(({ libc, libcFolder }) => libc === 'glibc' && libcFolder === '/')?.cpu;
  const rank = ({ target, flavour }: PublishedRuntime): number =>
    2 * Number(findTarget(target).libc === 'glibc') + Number(describeFlavour(flavour) === 'default');
  const runsHere = ({ target, flavour }: PublishedRuntime): boolean =>
    flavour.size === 'all' &&
    !flavour.static &&
    targets.some((each) => each.name === target && each.cpu === cpu && each.platform === 'linux');
  return runtimes
    .filter(runsHere)
    .sort((a, b) => rank(a) - rank(b))
    .reverse();
}

/** Gives each shipment what the publisher has for it, and names the source from which the others must then be built. */
export async function withOffers(
  shipments: Shipment[],
  settingsOf: (shipment: Shipment) => ResolvedSettings,
  options: ShipOptions,
  publisher: Publisher | undefined,
  context: Context,
): Promise<{ shipments: Shipment[]; otp?: string }> {
  if (publisher === undefined) return { shipments, otp: options.otp };
  const named = await fromSource(await fetchIndex(publisher, context), sourceChoice(options.otp).named, context);
  const needsSymbols = (shipment: Shipment): boolean => {
    const { strip, debugSymbols } = settingsOf(shipment);
    return strip === false || debugSymbols === true;
  };
  const wishes = shipments.map((each) => (needsSymbols(each) ? undefined : wantedFor(each, options)));
  const runtimes = ofBestSource(
    named,
    wishes.flatMap((each) => each ?? []),
  );
  const warning = runtimes[0] && endOfLife(runtimes[0].otpVersion);
  if (warning) warn(context, warning);
  const offered = shipments.map((shipment, index): Shipment => {
    const wanted = wishes[index];
    const runtime = wanted && fitting(runtimes, wanted);
    const why = wanted
      ? (nearestMiss(runtimes[0] ? runtimes : named, wanted) ?? 'the index has none of that source')
      : needsSymbols(shipment)
        ? 'they have no debug symbols'
        : 'they are for built-in targets';
    if (!runtime) note(context, `No published runtime fits ${shipment.name}, so it is built: ${why}.`);
    // The runtime itself is fetched anyway.
    const hosts = forThisMachine(runtimes[0] ? runtimes : named).sort(
      (a, b) => Number(b === runtime) - Number(a === runtime),
    );
    return { ...shipment, offer: { publisher, runtime, hosts } };
  });
  return { shipments: offered, otp: runtimes[0]?.otp ?? options.otp };
}

async function publishedRuntime(
  publisher: Publisher,
  runtime: PublishedRuntime,
  sysroot: string | undefined,
  context: Context,
): Promise<Runtime> {
  const folder = await execute(fetchTask(publisher, runtime), context);
  return { ...(await readRuntimeFolder(folder, sysroot, context.cache)), digest: runtime.sha256 };
}

/** A published Erlang from the runtime's source on which a project's tool can run, if there is one. */
async function publishedErlang(
  { publisher, hosts }: Offer,
  { provenance: { record } }: Runtime,
  context: Context,
): Promise<Release | undefined> {
  for (const host of hosts.filter((each) => record && sameCode(each, { ...record, source: record.origin }))) {
    const erlang = await runtimeItself(await publishedRuntime(publisher, host, undefined, context), context);
    if (erlang) return erlang;
    note(context, `The project's tool cannot run on ${host.file} here.`);
  }
  return undefined;
}

/** The first stage of `ship`: a published runtime if one fits, and otherwise one that is built. */
export function runtimeFor(shipment: Shipment, job: PackagingJob, options: ShipOptions): Task<AppRuntime> {
  const { name, offer } = shipment;
  const built = builtRuntime(shipment, job.settings, options);
  if (offer === undefined) return built;
  const fetched = async (chosen: PublishedRuntime, context: Context): Promise<AppRuntime> => {
    const own = await publishedRuntime(offer.publisher, chosen, options.sysroot, context);
    return runtimeOf(own, own.provenance, options, context);
  };
  const run = async (context: Context): Promise<AppRuntime> => {
    const runtime = await (offer.runtime ? fetched(offer.runtime, context) : execute(built, context));
    const erlang = job.application && (await publishedErlang(offer, runtime, context));
    return erlang ? { ...runtime, hostErlang: { find: () => erlang, make: async () => erlang } } : runtime;
  };
  return { title: `Take the runtime for ${name}`, kind: 'group', run };
}
