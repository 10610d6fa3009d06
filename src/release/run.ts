import { constants } from 'node:os';
import { showCommand } from '../system/exec/command.js';
import { signalGroup } from '../system/exec/group.js';
import { start } from '../system/exec/start.js';
import type { Context } from '../system/report/context.js';
import { explain, note } from '../system/report/context.js';
import type { Launcher } from './launch/types.js';

const terminalSignals: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT', 'SIGWINCH'];

/** erl is in a process group of its own, so the terminal's keys reach only us. Ctrl-C must open its break menu. */
function forwardKeys(group: number): () => void {
  const forward = (signal: NodeJS.Signals): void => signalGroup(group, signal);
  const ours = process.listeners('SIGINT');
  for (const signal of terminalSignals) process.on(signal, forward);
  for (const listener of ours) process.off('SIGINT', listener);
  return () => {
    for (const listener of ours) process.on('SIGINT', listener);
    for (const signal of terminalSignals) process.off(signal, forward);
  };
}

/** Starts erl of a release on our standard streams, and gives its exit status.  */
export async function runErl(launcher: Launcher, erlArgs: string[], context: Context): Promise<number> {
  const command = launcher.erl(erlArgs);
  const port = command.env?.ERL_EPMD_PORT;
  explain(context, `$ ${showCommand(command)}`);
  if (port && !process.env.ERL_EPMD_PORT && erlArgs.some((arg) => /^-s?name$/.test(arg))) {
    note(context, `The node is on loopback only; other nodes reach it with ERL_EPMD_PORT=${port}`);
  }
  const { child, outcome } = start(command.file, command.args, { env: command.env, stdio: 'inherit' });
  const restore = process.stdin.isTTY && child.pid !== undefined ? forwardKeys(child.pid) : undefined;
  const { exitCode } = await outcome.finally(restore);
  return child.signalCode ? 128 + constants.signals[child.signalCode] : exitCode;
}
