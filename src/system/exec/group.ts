import { randomBytes } from 'node:crypto';
import { execa } from 'execa';
import { assetPath } from '../files/assets.js';
import type { Environment } from './command.js';
import { findMarked, killMarked, signalProcess } from './descendants.js';

/**
 * Erlang's port programs and all daemons leave their process group, but keep their environment, so this variable marks
 * them. Its name is new in each run, so that the programs of an otp-cross that we start keep our mark beside their own.
 */
export const scopeVariable: string = `OTP_CROSS_SCOPE_${randomBytes(8).toString('hex')}`;

// Reads "+NAME" and "-NAME" lines. When its input ends we are gone, and it kills what is still listed.
const watchdogScript: string = `
open=' '
while read -r line; do
  case $line in
    +*) open="$open\${line#+} " ;;
    -*) name=\${line#-}; open="\${open%% $name *} \${open#* $name }" ;;
  esac
done
[ "$open" = ' ' ] || "$@"
for name in $open; do case $name in group*) kill -s KILL -- "-\${name#group}" ;; esac; done`;

let watchdog: NodeJS.WritableStream | undefined;
let scopeCount: number = 0;

function startWatchdog(): NodeJS.WritableStream {
  const afterDeath = [process.execPath, assetPath('dist/system/exec/after-death.js'), `${scopeVariable}=`];
  const child = execa('/bin/sh', ['-c', watchdogScript, 'watchdog', ...afterDeath], {
    cwd: '/',
    env: { NODE_OPTIONS: undefined },
    detached: true,
    cleanup: false,
    reject: false,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  child.unref();
  (child.stdin as unknown as { unref(): void }).unref();
  return child.stdin;
}

/** Lists something with the watchdog. The returned function calls `end` and takes it off the list, once. */
function watch(name: string, end: () => void): () => void {
  watchdog ??= startWatchdog();
  watchdog.write(`+${name}\n`);
  let open = true;
  return () => {
    if (!open) return;
    open = false;
    end();
    watchdog?.write(`-${name}\n`);
  };
}

export function signalGroup(id: number, signal: NodeJS.Signals): void {
  signalProcess(-id, signal);
}

/** Makes sure that a process group does not outlive us, even after SIGKILL. The returned function ends it. */
export function adoptGroup(id: number): () => void {
  return watch(`group${id}`, () => signalGroup(id, 'SIGKILL'));
}

/** Programs that end together, with all that they have started, and at the latest when otp-cross does. */
export interface ProcessScope {
  /** Puts a program in the scope. What it leaves running, such as epmd, then lives until `close`. */
  env: Environment;
  /** Signals those that are not in a process group. */
  signalOutside: (group: number, signal: NodeJS.Signals) => void;
  close: () => void;
}

export function openScope(): ProcessScope {
  scopeCount += 1;
  const mark = `${scopeVariable}=${scopeCount}\0`;
  return {
    env: { [scopeVariable]: String(scopeCount) },
    signalOutside: (group: number, signal: NodeJS.Signals): void => {
      for (const each of findMarked(mark)) if (each.group !== group) signalProcess(each.id, signal);
    },
    close: watch(`scope${scopeCount}`, () => killMarked(mark)),
  };
}
