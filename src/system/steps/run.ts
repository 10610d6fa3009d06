import { closeSync, constants, mkdirSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, showCommand } from '../exec/command.js';
import { attempt } from '../exec/process.js';
import type { Context } from '../report/context.js';
import { explain } from '../report/context.js';
import { StepError } from '../report/errors.js';
import { type Activity, followApplication, showProgress } from './progress.js';
import type { Diagnose, Step, StepContext, StepTime } from './step.js';

function printPlan(steps: Step[], context: Context): void {
  const print = context.progress.command;
  for (const { title, work } of steps) {
    print(`# ${title}`);
    for (const item of work) print('file' in item ? showCommand(item) : `#   ${item.describe}`);
  }
}

async function perform(
  step: Step,
  log: string,
  signal: AbortSignal,
  context: Context,
  diagnose?: Diagnose,
): Promise<void> {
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
      context.signal.throwIfAborted();
      await ('file' in item ? own.run(item) : item.perform(own));
    }
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Runs a plan, each step as soon as those that it needs are done, with a log `<id>.log` in `logFolder`.
 * The first failure stops the rest. A dry run prints the plan instead.
 */
export async function runSteps(
  steps: Step[],
  logFolder: string,
  context: Context,
  diagnose?: Diagnose,
): Promise<StepTime[]> {
  if (context.dryRun) printPlan(steps, context);
  if (context.dryRun || steps.length === 0) return [];
  mkdirSync(logFolder, { recursive: true });
  const failure = new AbortController();
  const times: StepTime[] = [];
  const finished = new Map<string, Promise<void>>();

  const activities = steps.map((step, index): Activity => {
    const needs =
      step.needs ??
      steps
        .slice(0, index)
        .map(({ id }) => id)
        .slice(-1);
    const turn = Promise.all(needs.map((id) => finished.get(id))).then(() => !failure.signal.aborted);
    let finish = (): void => {};
    finished.set(step.id, new Promise((resolve) => (finish = resolve)));
    void turn.then((go) => go || finish());
    const work = async (onStatus: (status: string) => void): Promise<void> => {
      const log = join(logFolder, `${step.id}.log`);
      const started = performance.now();
      let unfollow = (): void => {};
      try {
        closeSync(openSync(log, 'a'));
        unfollow = followApplication(log, onStatus);
        await perform(step, log, failure.signal, context, diagnose);
        times.push({ id: step.id, title: step.title, seconds: (performance.now() - started) / 1000, log });
      } catch (error) {
        failure.abort(error);
        throw error;
      } finally {
        unfollow();
        finish();
      }
    };
    return { title: step.title, turn, work };
  });

  await showProgress(activities, context);
  context.signal.throwIfAborted();
  failure.signal.throwIfAborted();
  return times;
}
