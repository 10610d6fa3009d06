import { readFileSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import type { Diagnose } from '../../system/steps/step.js';
import { firstPresent } from '../source/files.js';

const causes: [pattern: RegExp, cause: string, fix: string][] = [
  [
    /fatal error: '?(erl_nif\.h|erl_driver\.h)/,
    'the compiler finds no $1',
    'give a whole release of OTP, not a slim one, and have the build look in $ERTS_INCLUDE_DIR',
  ],
  [
    /fatal error: '?(\S+\.h)'?:? (?:No such file|file not found)|(?:cannot find|unable to find library) (-l\S+)/,
    'the target lacks $1$2',
    "name Debian's package of that library in the project file's app.libraries",
  ],
  [
    /the `(\S+)` target may not be installed/,
    'Rust has no standard library for $1',
    'run `rustup target add $1`, or install it in the way that Rust was installed',
  ],
  [
    /System\.cmd\("cargo"|cargo: (?:command )?not found|make.*: cargo: No such file/,
    'there is no cargo on PATH',
    'install Rust, with its standard library for the target',
  ],
  [
    /could not find specification for target "(\S+)"/i,
    'Rust has no target $1',
    'name a fitting one as CARGO_BUILD_TARGET in app.build.env',
  ],
  [
    /must specify the name|more than one (release|application)|Multiple releases|No releases have been specified|Unknown release|No release named|no release or application named/i,
    'it has several releases or applications, or none of that name',
    'choose one with --release-name',
  ],
];

const causeLine: RegExp =
  /\berror\b|^\*\* \(|^===> (?!Compiling|Analyzing|Verifying|Fetching)|^\S+\.[ehxy]rl:\d+:(?!.*Warning)|undefined reference|\*\*\*/i;

/** Gives a build tool's own words from its log, with the user's paths in place of those in the copy at `top`. */
export function explainTool(top: string, offline: boolean): Diagnose {
  return async ({ log, cwd = '' }) => {
    const all = stripVTControlCharacters(readFileSync(log, 'utf8'))
      .replaceAll(top, '')
      .split('\n')
      .filter((line) => line.trim() && !/^\$ |No entry for profile prod/.test(line));
    const tail = all.slice(-25);
    // rustc follows the cause with an error for each name that it then misses.
    const first = [/target may not be installed/, causeLine].flatMap(
      (pattern) => all.slice(0, -25).find((line) => pattern.test(line)) ?? [],
    );
    // When rebar3 crashes, it prints only that it has.
    const dump = tail.some((line) => line.includes('rebar3.crashdump')) && firstPresent(cwd, ['rebar3.crashdump']);
    const crash = dump ? readFileSync(dump, 'utf8').replaceAll(top, '').split('\n', 6) : [];
    const lines = [...first.slice(0, 1).flatMap((line) => [line, '...']), ...tail, ...crash].map((line) =>
      line.slice(0, 400),
    );
    for (const [pattern, cause, fix] of causes) {
      const found = pattern.exec(lines.join('\n'));
      if (found) return { lines, cause: found[0].replace(pattern, cause), fix: found[0].replace(pattern, fix) };
    }
    const limit = offline ? '; with --offline, the project itself must have fetched its dependencies' : '';
    return { lines, fix: `mend what the lines above name${limit}` };
  };
}
