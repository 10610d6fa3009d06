import { delimiter } from 'node:path';
import { type Check, failed, passed } from '../../release/checks/check.js';
import { formatCommand } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { writeFiles } from '../bundle/layout.js';
import type { ScriptRunner } from '../runtime/platform.js';

export interface Smoke {
  /** A shell command. */
  command: string;
  /** Where it runs; the current folder by default. */
  cwd?: string;
}

/** The last lines of a program's output, as one line. */
function lastWords(output: string, count: number): string {
  return output
    .trim()
    .split(/\s*\n\s*/)
    .slice(-count)
    .join(' | ')
    .slice(-1000);
}

/** Runs the user's command on this machine, with the bundle's commands first on its PATH. */
export function runSmoke(
  { command, cwd }: Smoke,
  commands: string[],
  script: ScriptRunner,
  seconds: number,
): Promise<Check> {
  return withScratchFolder(async (bin) => {
    const wrappers = commands.map((name) => [name, `#!/bin/sh\nexec ${formatCommand(script(name, []))} "$@"\n`]);
    writeFiles(bin, Object.fromEntries(wrappers), 0o755);
    const env = { PATH: `${bin}${delimiter}${process.env.PATH}`, LC_ALL: process.env.LC_ALL };
    const { exitCode, stdout, stderr, timedOut } = await attempt('sh', ['-c', command], {
      cwd,
      env,
      timeout: seconds * 1000,
    });
    if (timedOut) return failed('smoke', `it was still running after ${seconds} s`, 'give it longer with --timeout');
    if (exitCode === 0) return passed('smoke', lastWords(stdout, 3) || 'it exited with status 0');
    return failed('smoke', `it exited with status ${exitCode}: ${lastWords(`${stdout}\n${stderr}`, 5) || 'no output'}`);
  });
}
