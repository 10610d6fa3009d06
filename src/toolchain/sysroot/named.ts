import { basename } from 'node:path';
import { pinOf } from '../../system/debian/updates.js';
import { meetsPin } from '../../system/debian/versions.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { targets } from '../../target/table.js';
import { readSysroot, type Sysroot } from '../roots/manifest.js';
import { makeSysroot, type SysrootChoice, sysrootPath } from './make.js';

const choices: SysrootChoice[] = [{}, { fromSource: true }, { time64: true }];

/**
 * The sysroot that a conf names, if otp-cross made it. One in the cache, as `init` writes it into a conf, takes updates
 * like any other. Pins cannot change what a conf names, so they are only checked.
 */
export async function namedSysroot(folder: string, context: Context): Promise<Sysroot | undefined> {
  const sysroot = readSysroot(folder);
  if (sysroot === undefined) return undefined;
  const pinned = sysroot.components.filter(({ name }) => pinOf(name, context) !== undefined);
  for (const { name, packageVersion } of pinned) {
    if (meetsPin(packageVersion, pinOf(name, context))) continue;
    throw new InputError(`${name} is pinned to ${pinOf(name, context)}, but ${folder} has ${packageVersion}`, {
      hint: "change the project file's pins, or leave out erl_xcomp_sysroot and give --target",
    });
  }
  const target = targets.find(({ name }) => basename(folder).slice(0, -13) === name);
  const choice = target && choices.find((each) => sysrootPath(target, each, context.cache) === folder);
  const updates = target && choice && pinned.length === 0;
  return updates ? makeSysroot(target, choice, { ...context, pins: {} }) : sysroot;
}
