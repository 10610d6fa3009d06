import { readFileSync } from 'node:fs';
import type { Diagnose } from '../../system/steps/step.js';

const causes: [pattern: RegExp, cause: string, fix: string][] = [
  [
    /fatal error: '?(\S+\.h)'?:? (?:No such file|file not found)|(?:cannot find|unable to find library) (-l\S+)/,
    'the target lacks $1$2',
    "name Debian's package of that library in the project file's app.libraries",
  ],
  [
    /must specify the name|more than one release|Multiple releases|No releases have been specified|Unknown release|No release named/i,
    'it has several releases, or none of that name',
    'choose one with --release-name',
  ],
  [
    /Failed to (?:fetch|update|download)|Package not found|Could not resolve host|could not find an SCM|dependency is not available|Unchecked dependencies|transport '\w+' not allowed|offline mode/i,
    'a dependency could not be fetched',
    'check the network; for --offline, first fetch the dependencies in the project itself',
  ],
];

const causeLine: RegExp =
  /\berror\b|^\*\* \(|^===> (?!Compiling|Analyzing|Verifying|Fetching)|^\S+\.[ehxy]rl:\d+:(?!.*Warning)|undefined reference|\*\*\*/i;

/** Explains a build tool's log. The paths of the copy become those of the user's `original`. */
export function explainTool(copy: string, original: string): Diagnose {
  return async ({ log }) => {
    const all = readFileSync(log, 'utf8')
      .replaceAll(copy, original)
      .split('\n')
      .filter((line) => line.trim() && !line.startsWith('$ '));
    const tail = all.slice(-25);
    const first = all.slice(0, -25).find((line) => causeLine.test(line));
    const lines = [...(first ? [first, '...'] : []), ...tail].map((line) => line.slice(0, 400));
    for (const [pattern, cause, fix] of causes) {
      const found = pattern.exec(lines.join('\n'));
      if (found) return { lines, cause: found[0].replace(pattern, cause), fix };
    }
    return { lines, fix: 'mend what the lines above name; the project must build with this OTP release' };
  };
}
