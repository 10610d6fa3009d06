import { shellQuote } from '../../system/exec/command.js';
import type { Release } from '../layout/read.js';
import { bootFiles, type Overlay } from './shadow.js';

/** A script that replaces itself with the command, passing its arguments on. */
export function execScript(words: string[]): string {
  return `exec ${words.map(shellQuote).join(' ')} "$@"`;
}

/** The `erl` and boot files that `Install` would make for the release at `root`. The real erl runs a target program. */
export function installOverlay(release: Release, root: string): Overlay {
  const bin = `${root}/${release.binFolder}`;
  const variables = `export ROOTDIR=${shellQuote(root)} BINDIR=${shellQuote(bin)} EMU=beam PROGNAME=erl`;
  const erl = { script: `${variables}\n${execScript([`${bin}/erlexec`])}` };
  return new Map([...bootFiles(release), ['bin/erl', erl], [`${release.binFolder}/erl`, erl]]);
}

/** The value of `ERL_AFLAGS` or `ERL_ZFLAGS`: our flags, then the user's. */
export function lastFlags(flags: string, users: string | undefined): string {
  return `${flags} ${users ?? ''}`.trim();
}
