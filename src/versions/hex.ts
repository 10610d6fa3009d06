import { causeOf, fetchList } from '../otp/lists.js';
import { compareVersions } from '../otp/numbers.js';
import { type Context, explain } from '../system/report/context.js';
import { BadDownload, type Fetched, fetchRelease } from './fetch.js';
import type { Download } from './releases.js';

/** A row has Hex's version, a SHA-512, the oldest Elixir and, in the newer list, the oldest OTP. The last that fits wins. */
function choose(list: string, elixir: string, major: number, folder: string): Download | undefined {
  const rows = [...list.matchAll(/^([\d.]+),([\da-f]{128}),([\d.]+)(?:,(\d+))?/gm)];
  const [, version, digest, from, otp] =
    rows.findLast((row) => compareVersions(row[3] ?? '', elixir) <= 0 && Number(row[4] ?? 0) <= major) ?? [];
  const url = `${folder}/${from}/hex-${version}${otp ? `-otp-${otp}` : ''}.ez`;
  return version === undefined ? undefined : { name: 'hex', version, url, digest };
}

/**
 * The Hex that `mix local.hex` would install. mix's own download needs the machine's certificates, which a bare one lacks.
 * Only dependencies need Hex, and mix tries again for those, so one that is out of reach stops nothing.
 */
export async function fetchHex(elixir: string, major: number, context: Context): Promise<Fetched | undefined> {
  const folder = `${(context.network.toolUrls?.hex ?? 'https://builds.hex.pm').replace(/\/$/, '')}/installs`;
  const url = `${folder}/${compareVersions(elixir, '1.17') < 0 ? 'hex-1.x.csv' : 'hex.csv'}`;
  const { text, failure } = await fetchList(url, () => true, context);
  const release = choose(text, elixir, major, folder);
  try {
    if (release) return await fetchRelease(release, failure === undefined, context);
    explain(context, `There is no Hex for Elixir ${elixir}: ${failure ?? 'none is listed'}`);
  } catch (error) {
    if (error instanceof BadDownload) throw error;
    explain(context, `There is no Hex for Elixir ${elixir}: ${causeOf(error)}`);
  }
  return undefined;
}
