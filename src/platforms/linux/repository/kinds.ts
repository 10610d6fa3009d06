import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { readApkKey } from '../../../package/settings/apk-key.js';
import type { Signer } from '../../../system/exec/gnupg.js';
import type { Tool } from '../../../system/exec/tools.js';
import { walk } from '../../../system/files/walk.js';
import { alpineFeed, openWrtApkFeed, publicApkKey } from './apk.js';
import { aptIndex, aptIndexTools } from './apt.js';
import { dnfIndex, dnfIndexTools } from './dnf.js';
import { indexedIn, indexFeed, isFeedLink, type Written } from './feed.js';
import { openWrtIpkFeed, yoctoFeed } from './opkg.js';
import { publicUsignKey, readUsignKey } from './usign.js';

/** Each package manager checks signatures of its own kind. The last two are files. */
export interface Keys {
  signKey: Signer;
  apkKey: string;
  usignKey: string;
}

/** The packages of one format in a repository. */
export interface Section {
  format: string;
  paths: string[];
  /** The key that `index` uses. */
  key: keyof Keys;
  tools: Tool[];
  index: (keys: Keys) => Promise<Written>;
}

/** Both apk and ipk are two formats under one ending. */
function formatOf(dir: string, path: string): string | undefined {
  const ending = /\.(deb|rpm|apk|ipk)$/.exec(path)?.[1];
  if (ending !== 'apk' && ending !== 'ipk') return ending;
  const [start, descriptor] = [Buffer.alloc(3), openSync(join(dir, path), 'r')];
  readSync(descriptor, start);
  closeSync(descriptor);
  return { apkADB: 'apk-openwrt', 'ipk!<a': 'ipk-yocto' }[ending + start.toString()] ?? ending;
}

/** The formats that have packages under `dir`, or an index whose last package has gone and which must be emptied. */
export function sectionsOf(dir: string): Section[] {
  const files = walk(dir).filter((entry) => entry.kind !== 'folder' && !isFeedLink(entry));
  const formats = files.map(({ path }) => formatOf(dir, path));
  const section = (
    format: string,
    key: keyof Keys,
    tools: Tool[],
    isIndexed: boolean,
    index: (paths: string[], keys: Keys) => Promise<Written>,
  ): Section[] => {
    const paths = files.flatMap(({ path }, at) => (formats[at] === format ? path : []));
    return paths.length > 0 || isIndexed ? [{ format, paths, key, tools, index: (keys) => index(paths, keys) }] : [];
  };
  const has = (path: string): boolean => existsSync(join(dir, path));
  const hasFeed = (folder: string, indexName: string): boolean => indexedIn(dir, folder, indexName).length > 0;
  return [
    section('rpm', 'signKey', dnfIndexTools, has('repodata/repomd.xml'), (paths, { signKey }) =>
      dnfIndex(dir, paths, signKey),
    ),
    section('deb', 'signKey', aptIndexTools, has('InRelease'), (paths, { signKey }) => aptIndex(dir, paths, signKey)),
    section(
      'ipk-yocto',
      'signKey',
      [{ name: 'ar', packages: ['binutils'] }],
      hasFeed('yocto', 'Packages'),
      (paths, { signKey }) => indexFeed(dir, paths, yoctoFeed(signKey)),
    ),
    section('apk', 'apkKey', [], hasFeed('alpine', 'APKINDEX.tar.gz'), async (paths, { apkKey }) => {
      const key = readApkKey(apkKey, 'apk');
      return { ...(await indexFeed(dir, paths, alpineFeed(key))), ...publicApkKey(key) };
    }),
    section('apk-openwrt', 'apkKey', [], hasFeed('openwrt', 'packages.adb'), async (paths, { apkKey }) => {
      const key = readApkKey(apkKey, 'apk-openwrt');
      return { ...(await indexFeed(dir, paths, openWrtApkFeed(key))), ...publicApkKey(key) };
    }),
    section('ipk', 'usignKey', [], hasFeed('openwrt', 'Packages'), async (paths, { usignKey }) => {
      const key = readUsignKey(usignKey);
      return { ...(await indexFeed(dir, paths, openWrtIpkFeed(key))), 'usign-key.pub': publicUsignKey(key) };
    }),
  ].flat();
}
