import { relationNames } from '../format/additions.js';

export const serviceNames = ['preStart', 'groups', 'capabilities', 'writablePaths', 'limits'] as const;
const everything: string[] = ['outside', 'scripts', 'owner', 'config', ...relationNames, ...serviceNames];
const apk: string[] = everything.filter((name) => name !== 'recommends');

/** What each format can express, beyond files in the prefix. */
export const abilities: Record<string, string[]> = {
  ...{ deb: everything, rpm: everything, ipk: everything, 'ipk-yocto': everything, apk, 'apk-openwrt': apk },
  oci: ['outside', 'owner', 'config', 'preStart', 'writablePaths'],
  run: ['config', 'preStart', 'scripts'],
  tar: ['preStart'],
  exe: [],
  nsis: ['config'],
  zip: [],
};
