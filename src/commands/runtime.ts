import { existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isFolder } from '../otp/locate.js';
import { newestRelease } from '../otp/releases.js';
import { resolveSource } from '../otp/source.js';
import { fetchedRuntimes, fetchIndex } from '../package/published/fetch.js';
import { refuseSecrets } from '../package/published/flavour.js';
import { indexName, type PublishedRuntime } from '../package/published/index-file.js';
import { generatePrivateKey, publicKeyOf, readPrivateKey } from '../package/published/keys.js';
import { listedIn, type Outlet } from '../package/published/publish.js';
import { requireOutFolder } from '../package/reports/outputs.js';
import { readTextFile } from '../readers/text/decode.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { publisherOf, wantedFor } from './packaging/published.js';
import { publishIfMissing } from './packaging/publishing.js';
import type { PublisherOptions, ShipOptions } from './packaging/settings.js';
import { chooseShipments, pathOrName } from './packaging/shipments.js';
import { readProject } from './project/read.js';
import type { ConfigureOptions } from './resolve/build.js';
import { contextOf, type RunOptions } from './resolve/context.js';
import { sourceChoice } from './resolve/source.js';

export interface RuntimeBuildOptions
  extends Omit<ConfigureOptions, 'target' | 'xcompConf'>,
    Pick<ShipOptions, 'targets' | 'size' | 'otp' | 'project' | 'verify'> {
  /** The folder that is served; `_build/runtimes` by default. */
  out?: string;
  /** The file with the private key; by default the text of `OTP_CROSS_RUNTIMES_PRIVATE_KEY`. */
  key?: string;
  /** Publish also those that the index has already. */
  force?: boolean;
}

export interface RuntimesBuilt {
  ok: boolean;
  publicKey: string;
  /** The new archives, and then the index. */
  files: string[];
  /** Why targets were not published. */
  errors: Error[];
}

export interface ListedRuntime extends PublishedRuntime {
  /** Whether this machine has it already. */
  cached: boolean;
}

const keyVariable: string = 'OTP_CROSS_RUNTIMES_PRIVATE_KEY';

function outletOf({ out = '_build/runtimes', key }: RuntimeBuildOptions): Outlet {
  const text = key === undefined ? process.env[keyVariable] : readTextFile(key, { maxBytes: 10_000, what: 'key' });
  // The programs of the build have no use for it.
  delete process.env[keyVariable];
  if (!text && key === undefined) {
    throw new InputError('there is no key to sign the index with', {
      hint: `make one with \`otp-cross runtime keygen FILE\`, and give it as --key FILE or in ${keyVariable}`,
    });
  }
  requireOutFolder(out);
  return { out: resolve(out), privateKey: readPrivateKey(text ?? '', key ?? keyVariable) };
}

/** Writes a new private key as `file`, and gives its public key. */
export function makeRuntimeKey(file: string): string {
  if (existsSync(file))
    throw new InputError(`${file} exists, and a key is never replaced`, { hint: 'name a new file' });
  const text = generatePrivateKey();
  writeFileSync(file, text, { mode: 0o600, flag: 'wx' });
  return publicKeyOf(readPrivateKey(text, file));
}

/** Builds, verifies and publishes the runtimes that a folder's index lacks. One target's failure does not stop the rest. */
export async function buildRuntimes(given: RuntimeBuildOptions = {}): Promise<RuntimesBuilt> {
  const [project, context, outlet] = [readProject(given.project), contextOf(given), outletOf(given)];
  const otp = sourceChoice(given.otp ?? pathOrName(project, project.otp)).named ?? String(newestRelease);
  if (isFolder(otp)) {
    throw new InputError(`${otp} is a folder, which no other machine could name as the source of a runtime`, {
      hint: 'give --otp a version, a tarball, a git URL#REF or debian:SUITE',
    });
  }
  const options = { ...given, otp, verify: given.verify ?? true };
  const listed = listedIn(outlet);
  const jobs = (await chooseShipments(given, project)).flatMap((shipment) => {
    const wanted = wantedFor(shipment, options);
    if (wanted) refuseSecrets(wanted.flavour);
    else note(context, `warning: ${shipment.name} is a conf, and only runtimes of built-in targets are published`);
    return wanted ? [{ shipment, wanted }] : [];
  });
  if (jobs.length === 0) throw new InputError('there is no built-in target to publish', { hint: 'give --target' });
  const { origin } = await resolveSource(otp, context);
  const [files, errors]: [string[], Error[]] = [[], []];
  for (const job of jobs) {
    try {
      const runtime = await publishIfMissing(
        { ...job, origin, listed: given.force ? [] : listed, outlet },
        options,
        context,
      );
      if (runtime) files.push(join(outlet.out, runtime.file));
    } catch (error) {
      context.signal.throwIfAborted();
      errors.push(error as Error);
    }
  }
  if (files.length > 0) files.push(join(outlet.out, indexName));
  return { ok: errors.length === 0, publicKey: publicKeyOf(outlet.privateKey), files, errors };
}

/** What the publisher's index lists, or with no publisher, what this machine has fetched. */
export async function listRuntimes(
  options: PublisherOptions & RunOptions & { project?: string } = {},
): Promise<ListedRuntime[]> {
  const [context, publisher] = [contextOf(options), publisherOf(options, readProject(options.project))];
  const cached = fetchedRuntimes(context.cache);
  const runtimes = publisher ? await fetchIndex(publisher, context) : cached;
  return runtimes.map((runtime) => ({ ...runtime, cached: cached.some(({ sha256 }) => sha256 === runtime.sha256) }));
}
