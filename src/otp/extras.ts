import { existsSync, readFileSync } from 'node:fs';
import { listFolder } from '../system/files/walk.js';
import { licenceFiles } from './licences.js';
import type { Tree } from './tree.js';

const alwaysCopied: string[] = [
  'erl-build-tool-vars.sh',
  'xcomp/erl-xcomp-vars.sh',
  'erts/emulator/test/estone_SUITE.erl',
];

/** What decides no rebuild but is still needed: the lists of variables, the licences, and the files at the top that make names. */
export function extrasOf({ root }: Tree): string[] {
  const named = new Set(readFileSync(`${root}/Makefile.in`, 'latin1').match(/[\w.+-]+/g));
  const top = listFolder(root).flatMap((entry) =>
    entry.isFile() && named.has(entry.name) && !/^(Makefile|config\.\w+)$/.test(entry.name) ? entry.name : [],
  );
  return [...new Set([...alwaysCopied.filter((path) => existsSync(`${root}/${path}`)), ...licenceFiles(root), ...top])];
}
