import { closeSync, constants, mkdirSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, showCommand } from '../exec/command.js';
import { attempt } from '../exec/process.js';
import type { Context } from '../report/context.js';
import { explain } from '../report/context.js';
import { StepError } from '../report/errors.js';
import { execute, perform } from '../tasks/execute.js';
import type { Task } from '../tasks/task.js';
import { type Activity, follow, secondsOf, showInTerminal } from './progress.js';
import type { Diagnose, Step, StepContext, StepTime } from './step.js';

async function runLogged(step: Step, log: string, context: Context, diagnose?: Diagnose): Promise<void> {
  const { signal } = context;
  const { O_WRONLY, O_CREAT, O_TRUNC, O_APPEND } = constants;
  // Children write straight to the file, so the size of a log costs us no memory.
  const descriptor = openSync(log, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND);
  const own: StepContext = {
    signal,
    log: (line: string): void => void writeSync(descriptor, `${line}\n`),
    run: async (command: Command): Promise<void> => {
      const { file, args, cwd, env } = command;
      own.log(`$ ${showCommand(command)}`);
      explain(context, `$ ${showCommand(command)}`);
      const stdio = ['ignore', descriptor, descriptor] as ['ignore', 1, 2];
      const outcome = await attempt(file, args, { cwd, env, signal, stdio });
      signal.throwIfAborted();
      if (outcome.exitCode === 0) return;
      if (outcome.stderr) own.log(outcome.stderr);
      const found = (await diagnose?.({ log, cwd })) ?? { lines: [] };
      // A program that is killed has no last words, so its log does not hold the cause.
      const killed = outcome.signal && {
        cause: `${file} was ended by ${outcome.signal}`,
        fix: 'run it again; `dmesg` tells whether it crashed or memory ran out',
      };
      const { lines, cause, fix } = { ...found, ...killed };
      const report = [
        `${step.title} failed${cause ? `: ${cause}` : ''}`,
        ...lines.filter((line) => !line.startsWith('$ ')).map((line) => `  | ${line}`),
        // The log has it with its environment, which is long.
        `  command: ${showCommand({ file, args, cwd })}`,
        `  log: ${log}`,
      ];
      throw new StepError(report.join('\n'), { hint: fix });
    },
  };
  try {
    for (const item of step.work) {
      signal.throwIfAborted();
      await ('file' in item ? own.run(item) : item.perform(own));
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Two displays would draw over each other. */
let terminalTaken: boolean = false;

/** Runs steps as tasks, each as soon as those that it needs are done, with a log `<id>.log` in `logFolder`. */
export async function runSteps(
  steps: Step[],
  logFolder: string,
  given: Context,
  diagnose?: Diagnose,
): Promise<StepTime[]> {
  const live = given.progress.live && !terminalTaken && steps.length > 0;
  const context = { ...given, progress: { ...given.progress, live } };
  const times: StepTime[] = [];
  const tasks = new Map<string | undefined, Task>();
  const rows = steps.map((step, index): [Activity, Task] => {
    const { id, title, needs = [steps[index - 1]?.id], work, gauge } = step;
    const [activity, log] = [{ title, status: '', gauge }, join(logFolder, `${id}.log`)];
    const run = async (own: Context): Promise<void> => {
      mkdirSync(logFolder, { recursive: true });
      await follow(activity, log, own, () => runLogged(step, log, own, diagnose));
      times.push({ id, title, seconds: secondsOf(activity), log });
    };
    const plan = work.map((item) => ('file' in item ? showCommand(item) : `#   ${item.describe}`));
    const task = { title, plan, needs: needs.flatMap((need) => tasks.get(need) ?? []), run };
    tasks.set(id, task);
    return [activity, task];
  });
  const all = perform(
    { title: '', kind: 'group', needs: [...tasks.values()], run: async (): Promise<void> => {} },
    context,
  );
  if (live) {
    terminalTaken = true;
    await Promise.allSettled([all, showInTerminal(rows.map(([activity, task]) => [activity, execute(task, context)]))]);
    terminalTaken = false;
  }
  await all;
  return times;
}
