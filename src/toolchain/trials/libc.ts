import { readFileSync } from 'node:fs';
import { parseTriplet } from '../../target/triplet.js';
import type { Finding } from '../conf/finding.js';
import type { Workbench } from './workbench.js';

/** uClibc also defines glibc's macro, so it stands first. musl has no macro of its own, only its headers' guards. */
const libraries: [name: string, macro: string, inTriplet: string][] = [
  ['uClibc', '__UCLIBC__', 'uclibc'],
  ['Bionic', '__BIONIC__', 'android'],
  ['glibc', '__GLIBC__', 'gnu'],
  ['musl', '__DEFINED_size_t', 'musl'],
];

/** A program that holds the name of the C library whose headers it was compiled with. */
export const libcProgram: string = [
  '#include <stdio.h>\n#if 0',
  ...libraries.map(([name, macro]) => `#elif defined ${macro}\n#define LIBC "${name}"`),
  '#else\n#define LIBC ""\n#endif',
  'int main(void) { return puts("otp-cross-libc:" LIBC) < 0; }',
].join('\n');

/** Compares the library that is named in `program`, which was made from `libcProgram`, with the triplet's. */
export function checkLibc({ conf, cc }: Workbench, program: string): Finding[] {
  const { os, abi = '' } = parseTriplet(conf.host ?? '') ?? {};
  const wanted = os === 'linux' ? libraries.find(([, , word]) => abi.startsWith(word)) : undefined;
  const name = wanted && /otp-cross-libc:(\w+)/.exec(readFileSync(program, 'latin1'))?.[1];
  const found = libraries.find(([each]) => each === name);
  if (wanted === undefined || found === undefined || found === wanted) return [];
  const message = `${cc[0]} builds for ${found[0]}, but the host ${conf.host} has ${wanted[0]}, where the release would not start`;
  const other = conf.host?.replace(new RegExp(`${wanted[2]}(?=[^-]*$)`), found[2]);
  const hint = `set CC to a compiler for ${wanted[0]}, or the host to ${other} if the board has ${found[0]}`;
  // Whoever gives a script the name of the NDK's compiler has chosen what is behind it.
  const severity = wanted[2] === 'android' && cc[0]?.includes('android') ? 'warning' : 'error';
  const line = conf.lines.CC ?? conf.lines.erl_xcomp_host;
  return [{ severity, code: 'wrong-libc', variable: 'CC', line, message, hint }];
}
