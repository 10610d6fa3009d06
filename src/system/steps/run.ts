import { closeSync, constants, mkdirSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { explainFailure } from '../../diagnose/explain.js';
import { type Command, formatCommand } from '../exec/command.js';
import { attempt } from '../exec/process.js';
import { interruption } from '../exec/signals.js';
import { explain, type RunOptions } from '../report/context.js';
import { StepError } from '../report/errors.js';
import { type Activity, followApplication, showProgress } from './progress.js';
import type { Step, StepContext, StepTime } from './step.js';

function printPlan(steps: Step[], options: RunOptions): void {
  const print = options.onCommand ?? ((line: string): boolean => process.stdout.write(`${line}\n`));
  for (const { title, work } of steps) {
    print(`# ${title}`);
    for (const item of work) print('file' in item ? formatCommand(item) : `#   ${item.describe}`);
  }
}

async function perform(step: Step, log: string, signal: AbortSignal, options: RunOptions): Promise<void> {
  const { O_WRONLY, O_CREAT, O_TRUNC, O_APPEND } = constants;
  // Children write straight to the file, so the size of a log costs us no memory.
  const descriptor = openSync(log, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND);
  const context: StepContext = {
    signal,
    log: (line: string): void => void writeSync(descriptor, `${line}\n`),
    run: async (command: Command): Promise<void> => {
      const { file, args, cwd, env, slowestFolder } = command;
      context.log(`$ ${formatCommand(command)}`);
      explain(options, `$ ${formatCommand(command)}`);
      const stdio = ['ignore', descriptor, descriptor] as ['ignore', 1, 2];
      const { exitCode, stderr } = await attempt(file, args, { cwd, env, slowestFolder, signal, stdio });
      signal.throwIfAborted();
      if (exitCode === 0) return;
      if (stderr) context.log(stderr);
      const { lines, cause, fix } = await explainFailure({ log, cwd });
      const report = [`${step.title} failed${cause ? `: ${cause}` : ''}`, ...lines.map((line) => `  | ${line}`)];
      throw new StepError([...report, `  log: ${log}`].join('\n'), { hint: fix });
    },
  };
  try {
    for (const item of step.work) {
      interruption.throwIfAborted();
      await ('file' in item ? context.run(item) : item.perform(context));
    }
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Runs a plan, each step as soon as those that it needs are done, with a log `<id>.log` in `logFolder`.
 * The first failure stops the rest. A dry run prints the plan instead.
 */
export async function runSteps(steps: Step[], logFolder: string, options: RunOptions): Promise<StepTime[]> {
  if (options.dryRun) printPlan(steps, options);
  if (options.dryRun || steps.length === 0) return [];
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
        await perform(step, log, failure.signal, options);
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

  await showProgress(activities, options);
  interruption.throwIfAborted();
  failure.signal.throwIfAborted();
  return times;
}
