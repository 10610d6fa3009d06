import { basename } from 'node:path';
import { isPartialName } from '../../../system/files/atomic.js';
import { type WalkEntry, walk } from '../../../system/files/walk.js';

/** A project's folders, in the order of the kit that OTP releases. */
export const projectFolders: string[] = ['monolith', 'lm', 'erl_utils', 'drivers', 'port_progs', 'host'];

/** Holds the objects and logs of each image, inside the project. */
export const workFolderName: string = '.otp-cross';

export const registrationFile: string = 'erl_utils/erl_user_pgm.c';

const builtPaths: RegExp = /(^|\/)(obj|build_erl_ose|\.git|\.otp-cross)$|^erl_utils\/lib$|^erl_ose_.*\.tar$/;

/** What the user keeps in a project: all but what is built there. */
export function projectEntries(folder: string): WalkEntry[] {
  return walk(folder, ({ path }) => !builtPaths.test(path) && !isPartialName(basename(path)));
}

export function isCon(path: string): boolean {
  return /\.con$|^osemain\.con\.(?!(bak|orig|old|swp)$)\w+$/i.test(basename(path));
}

export function isLmconf(path: string): boolean {
  return /\.lmconf$|^lm_conf_file$|^lm_\w+_cfg$/i.test(basename(path));
}
