import { execa } from 'execa';

// Reads "+ID" and "-ID" lines. When its input ends we are gone, and it kills the groups that are still listed.
const watchdogScript: string = `
groups=' '
while read -r line; do
  case $line in
    +*) groups="$groups\${line#+} " ;;
    -*) id=\${line#-}; groups="\${groups%% $id *} \${groups#* $id }" ;;
  esac
done
for id in $groups; do kill -s KILL -- "-$id"; done`;

let watchdog: NodeJS.WritableStream | undefined;

function startWatchdog(): NodeJS.WritableStream {
  const child = execa('/bin/sh', ['-c', watchdogScript], {
    cwd: '/',
    detached: true,
    cleanup: false,
    reject: false,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  child.unref();
  (child.stdin as unknown as { unref(): void }).unref();
  return child.stdin;
}

export function signalGroup(id: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-id, signal);
  } catch {
    // The group has already ended.
  }
}

/** Makes sure that a process group does not outlive us, even after SIGKILL. The returned function ends it. */
export function adoptGroup(id: number): () => void {
  watchdog ??= startWatchdog();
  watchdog.write(`+${id}\n`);
  return () => {
    signalGroup(id, 'SIGKILL');
    watchdog?.write(`-${id}\n`);
  };
}
