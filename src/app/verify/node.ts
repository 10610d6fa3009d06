import { createInterface } from 'node:readline';
import type { Command } from '../../system/exec/command.js';
import { start } from '../../system/exec/start.js';
import type { Context } from '../../system/report/context.js';
import { explain } from '../../system/report/context.js';
import { type Variables, withoutSecrets } from './variables.js';

/** What became of a node that was started with `templates/service/booted.script`. */
export interface NodeRun {
  /** What that script printed; nothing if the node did not boot. */
  report?: string;
  /** Nothing if it gave no answer in time. */
  exitCode?: number;
  /** Its own lines, since its start or else since its report. */
  output: string[];
}

/** Seconds, for each stage. */
export interface Limits {
  boot: number;
  rest: number;
}

/** A launch prints these around a preparation that is not the node's own time. */
export const preparingMark: string = 'otp-cross-preparing';
export const startingMark: string = 'otp-cross-starting';
const bootedMark: string = 'otp-cross-booted ';

/** A platform's preparation can take minutes on a busy machine. */
const preparationSeconds: number = 600;
const keptLines: number = 500;

/** Runs a node to its end. Once it has booted, the command gets a line on its standard input. */
export async function watchNode(
  { file, args, cwd, env }: Command,
  variables: Variables,
  limits: Limits,
  context: Context,
): Promise<NodeRun> {
  const { child, outcome, stop } = start(file, args, { cwd, env, stdio: ['pipe', 'pipe', 'pipe'] });
  const run: NodeRun = { output: [] };
  let timer: NodeJS.Timeout | undefined;
  let late = false;
  const allow = (seconds: number): void => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      late = true;
      stop();
    }, seconds * 1000);
  };
  const take = (line: string): void => {
    if (late || line.trim() === '') return;
    if (line === preparingMark) allow(preparationSeconds);
    else if (line === startingMark) allow(limits.boot);
    else if (line.startsWith(bootedMark)) {
      Object.assign(run, { report: line.slice(bootedMark.length), output: [] });
      allow(limits.rest);
      child.stdin?.end('\n');
    } else {
      const shown = withoutSecrets(line.trimEnd(), variables);
      explain(context, shown);
      // The first lines have the cause, and the last ones the end.
      if (run.output.push(shown) > keptLines) run.output.splice(keptLines / 2, 1);
    }
  };
  allow(limits.boot);
  for (const input of [child.stdout, child.stderr]) if (input) createInterface({ input }).on('line', take);
  const { exitCode } = await outcome.finally(() => clearTimeout(timer));
  return late ? run : { ...run, exitCode };
}
