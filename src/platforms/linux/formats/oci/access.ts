import { existsSync, mkdirSync } from 'node:fs';
import { entriesFor, entriesInPrefix } from '../../../../package/format/contents.js';
import type { Payload } from '../../../../package/format/payload.js';
import { isWithin } from '../../../../system/files/paths.js';
import { type Account, homeOf } from './account.js';
import { imageSettings } from './settings.js';

export interface Access {
  uid: number;
  gid: number;
  mode: number;
}

/**
 * Makes the folders that the account writes, in the system's layer or the top one. Gives the owner and mode of those,
 * and of the project's `contents` that have their own. A folder of every system, such as /tmp, stays as it is.
 */
export function grantAccess(payload: Payload, account: Account, system: string, top: string): Map<string, Access> {
  const { metadata, bundle } = payload;
  const { uid, gid, idOf } = account;
  const wanted = [
    homeOf(payload),
    ...(bundle?.service?.writablePaths ?? []),
    ...(imageSettings(payload).volumes ?? []),
  ];
  const writable = wanted.filter((path) => !existsSync(system + path));
  for (const path of writable) mkdirSync((isWithin(metadata.prefix, path) ? top : system) + path, { recursive: true });
  const granted = new Map(writable.map((path) => [path, { uid, gid, mode: 0o770 }]));
  for (const { path, access } of [...entriesInPrefix(payload, metadata.prefix), ...entriesFor(payload, 'oci')]) {
    if (access)
      granted.set(path, { uid: idOf('passwd', access.owner), gid: idOf('group', access.group), mode: access.mode });
  }
  return granted;
}
