import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Check, failed, passed } from '../../release/checks/check.js';
import { type Variables, withoutSecrets } from './variables.js';

/** The last lines of a program's output, as one line. */
function lastWords(output: string, count: number): string {
  return output
    .trim()
    .split(/\s*\n\s*/)
    .slice(-count)
    .join(' | ')
    .slice(-1000);
}

/** Judges the smoke command by the files that `templates/service/verify.sh` left in `folder`. */
export function smokeCheck(folder: string, env: Variables, seconds: number): Check {
  const [stdout = '', stderr = '', ending = ''] = ['stdout', 'stderr', 'status'].map((name) =>
    existsSync(join(folder, name)) ? withoutSecrets(readFileSync(join(folder, name), 'utf8'), env) : '',
  );
  // The status is written under `timeout`, so that a command's own 124 is not taken for ours.
  if (ending === '') return failed('smoke', `it was still running after ${seconds} s`, 'give it longer with --timeout');
  const status = Number(ending);
  if (status === 0) return passed('smoke', lastWords(stdout, 3) || 'it exited with status 0');
  const words = lastWords(`${stdout}\n${stderr}`, 5) || 'no output';
  const fix = /not found|No such file|Permission denied|Read-only file/.test(stderr)
    ? "it runs unprivileged, reads only its own folder, its PATH and the system's programs, and writes only in $HOME and $TMPDIR"
    : undefined;
  return failed('smoke', `it exited with status ${status}: ${words}`, fix);
}
