import { watchLines } from '../../release/launch/watch.js';
import type { Command } from '../../system/exec/command.js';
import { type Context, explain } from '../../system/report/context.js';
import type { BootRequest } from './request.js';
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

/** A platform's preparation can take minutes on a busy machine. */
const preparationSeconds: number = 600;
const keptLines: number = 500;

/** Runs a node to its end. Once it has booted, the command gets a line on its standard input. */
export async function watchNode(
  command: Command,
  env: Variables,
  { seconds, smoke }: BootRequest,
  context: Context,
): Promise<NodeRun> {
  let run: NodeRun = { output: [] };
  const { exitCode, timedOut } = await watchLines(command, seconds, (line, answer) => {
    const [, stage, report] = /^otp-cross-(preparing|starting|booted) ?(.*)/.exec(line) ?? [];
    if (stage === 'booted') {
      run = { report, output: [] };
      answer();
      return smoke ? 2 * seconds : seconds;
    }
    if (stage) return stage === 'preparing' ? preparationSeconds : seconds;
    const shown = withoutSecrets(line.trimEnd(), env);
    explain(context, shown);
    // The first lines have the cause, and the last ones the end.
    if (run.output.push(shown) > keptLines) run.output.splice(keptLines / 2, 1);
    return undefined;
  });
  return timedOut ? run : { ...run, exitCode };
}
