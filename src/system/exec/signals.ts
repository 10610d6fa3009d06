import { InterruptedError } from '../report/errors.js';

const controller: AbortController = new AbortController();
const listeners: Set<() => void> = new Set();

/** Turns SIGINT, SIGTERM and SIGHUP into an InterruptedError from whatever is running, so that clean-up runs. */
export function handleSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      const error = new InterruptedError(signal);
      if (controller.signal.aborted) process.exit(error.exitCode);
      controller.abort(error);
      for (const listener of listeners) listener();
      // Work that never looks at the signal must not keep us alive.
      setTimeout(() => process.exit(error.exitCode), 10_000).unref();
    });
  }
}

/** Aborted, with an InterruptedError, on a signal. */
export const interruption: AbortSignal = controller.signal;

/** Calls `listener` on a signal, until the returned function is called. */
export function onInterrupt(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
