import { execa, type Options, type ResultPromise } from 'execa';
import type { Command } from './command.js';
import { adoptGroup, openScope, scopeVariable, signalGroup } from './group.js';
import { interruption, onInterrupt } from './signals.js';

export interface ProcessOptions extends Pick<Command, 'cwd' | 'env'> {
  input?: string | Uint8Array;
  /** Milliseconds, after which the whole process tree is ended. */
  timeout?: number;
  signal?: AbortSignal;
  /** In place of captured output, as execa takes it. */
  stdio?: Options['stdio'];
}

export interface Outcome {
  /** 127 when the program could not be started, and 128 or more when a signal ended it. */
  exitCode: number;
  stdout: string;
  stderr: string;
  timedOut: boolean;
  /** The signal that ended it, if one did. */
  signal?: string;
}

export interface Running {
  child: ResultPromise;
  /** Settles when the process has ended. Rejects only with an InterruptedError. */
  outcome: Promise<Outcome>;
  /** Ends the whole process tree: SIGTERM, then SIGKILL. */
  stop: () => void;
}

const graceMilliseconds: number = 3000;

/**
 * Starts a program in the C locale. All that it starts ends when it does, or when otp-cross does. Only where `env` is
 * that of a `ProcessScope` do its daemons live on, until that is closed.
 */
export function start(file: string, args: string[], options: ProcessOptions = {}): Running {
  interruption.throwIfAborted();
  const { cwd, env, input, timeout, signal, stdio } = options;
  const scope = env?.[scopeVariable] === undefined ? openScope() : undefined;
  const child: ResultPromise = execa(file, args, {
    cwd,
    env: { LC_ALL: 'C', ...env, ...scope?.env },
    ...(stdio ? { stdio } : input === undefined ? { stdin: 'ignore' } : { input }),
    buffer: stdio === undefined,
    maxBuffer: 32 * 1024 * 1024,
    stripFinalNewline: false,
    detached: true,
    cleanup: false,
    reject: false,
  } as Options);

  const { pid } = child;
  const timers: NodeJS.Timeout[] = [];
  let ended = false;
  let timedOut = false;
  const stop = (): void => {
    if (pid === undefined || ended) return;
    // A program may take a second SIGTERM as an order to skip its clean-up.
    scope?.signalOutside(pid, 'SIGTERM');
    signalGroup(pid, 'SIGTERM');
    const force = (): void => {
      signalGroup(pid, 'SIGKILL');
      // A daemon that is left to live would hold these open for ever.
      for (const stream of [child.stdout, child.stderr]) stream?.destroy();
    };
    timers.push(setTimeout(force, graceMilliseconds));
  };
  const expire = (): void => {
    timedOut = true;
    stop();
  };
  if (scope) child.once('exit', scope.close);
  if (pid === undefined) scope?.close();
  else child.once('exit', adoptGroup(pid));
  if (timeout !== undefined) timers.push(setTimeout(expire, timeout));
  const forget = onInterrupt(stop);
  signal?.addEventListener('abort', stop);
  if (signal?.aborted) stop();

  const outcome = child.then((result): Outcome => {
    ended = true;
    timers.forEach(clearTimeout);
    forget();
    signal?.removeEventListener('abort', stop);
    interruption.throwIfAborted();
    if (pid === undefined) return { exitCode: 127, stdout: '', stderr: result.originalMessage ?? '', timedOut };
    const { exitCode = 128, stdout = '', stderr = '' } = result;
    return { exitCode, stdout: String(stdout), stderr: String(stderr), timedOut, signal: result.signal };
  });
  return { child, outcome, stop };
}
