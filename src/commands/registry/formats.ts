import type { FolderPackager, Packager } from '../../package/format/packager.js';
import { suggest } from '../../readers/text/schema.js';
import { InputError } from '../../system/report/errors.js';
import type { PlatformName } from '../../target/systems.js';
import { releaseKinds } from '../../target/systems.js';
import { packagers, twins } from './packagers.js';

export function findPackager(format: string): Packager | FolderPackager {
  const packager = Object.hasOwn(packagers, format) ? packagers[format] : undefined;
  if (packager) return packager;
  throw new InputError(`unknown format ${JSON.stringify(format)}`, { hint: suggest(format, Object.keys(packagers)) });
}

/** The format's packager for a platform, if it has one. */
function packagerFor(platform: PlatformName, format: string): Packager | undefined {
  return [findPackager(format), twins[format]].find((each): each is Packager => each?.takes === platform);
}

function namesFor(platform: PlatformName, formats: string[] = Object.keys(packagers)): string[] {
  return formats.filter((format) => packagerFor(platform, format));
}

export function allPackagersFor(platform: PlatformName): Packager[] {
  return [...packagersFor(platform, namesFor(platform)).values()];
}

/** Those of the formats that fit a platform, by name. There is at least one. */
export function packagersFor(platform: PlatformName, formats: string[]): Map<string, Packager> {
  const names = namesFor(platform, formats);
  if (names.length > 0) return new Map(names.map((name) => [name, packagerFor(platform, name) as Packager]));
  throw new InputError(`a ${releaseKinds[platform].label} release cannot be packaged as ${formats.join(' or ')}`, {
    hint: `its formats are ${namesFor(platform).join(', ')}`,
  });
}

/** A format that was asked for and fits none of the platforms is a mistake. */
export function requireEveryFormatUsed(formats: string[], platforms: PlatformName[]): void {
  const unused = formats.filter((format) => !platforms.some((platform) => packagerFor(platform, format)));
  if (unused.length > 0) packagersFor(platforms[0] ?? 'unix', unused);
}
