import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { create } from 'tar';
import { installOverlay, lastFlags } from '../../../release/launch/scripts.js';
import { makeShadow } from '../../../release/launch/shadow.js';
import type { Launcher, LaunchSite } from '../../../release/launch/types.js';
import { type Command, shellQuote } from '../../../system/exec/command.js';
import { run } from '../../../system/exec/process.js';
import { start } from '../../../system/exec/start.js';
import type { Context } from '../../../system/report/context.js';
import { note } from '../../../system/report/context.js';
import { StepError } from '../../../system/report/errors.js';
import { userCommand } from '../../../target/runner-command.js';

// Cleans up when its input ends, which also happens when the connection breaks or otp-cross is killed.
const keeper: string = `
d=$(mktemp -d) || exit
trap 'for f in $(grep -ls "OTP_CROSS_LAUNCH=$d" /proc/[0-9]*/environ); do
  f=\${f%/*}; kill -9 "\${f##*/}"
done 2>/dev/null; chmod -R u+w "$d"; rm -rf "$d"' EXIT
trap exit HUP TERM PIPE
echo "otp-cross-folder $d"
read -r line`;

const notNeededToRun: RegExp = /^\.\/root\/(lib\/[^/]+|erts-[^/]+)\/(src|doc|examples|man)(\/|$)|\.a$/;

async function openFolder(runWith: string): Promise<{ remote: string; close: () => Promise<void> }> {
  const { file, args } = userCommand(runWith, [keeper]);
  const { child, outcome } = start(file, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const ended = outcome.then(
    () => {},
    () => {},
  );
  const close = async (): Promise<void> => {
    child.stdin?.end();
    await ended;
  };
  for await (const line of createInterface({ input: child.stdout as NodeJS.ReadableStream })) {
    const remote = /^otp-cross-folder (.+)/.exec(line)?.[1];
    if (remote) return { remote, close };
  }
  await outcome;
  throw new StepError(`${runWith} could not make a temporary folder`, { hint: 'the board needs mktemp and tar' });
}

/** Copies a release to a temporary folder of the machine behind a remote shell, and starts it there. */
export async function remoteLauncher(site: LaunchSite, runWith: string, context: Context): Promise<Launcher> {
  const { release, folder, env, flags } = site;
  const { remote, close } = await openFolder(runWith);
  let copies = 0;
  const share = async (path: string): Promise<string> => {
    const [archive, name, into] = [join(folder, 'copy.tar'), basename(path), `${remote}/${copies++}`];
    const filter = (entry: string): boolean => !notNeededToRun.test(entry);
    await create({ file: archive, cwd: dirname(path), follow: true, portable: true, filter }, [`./${name}`]);
    if (statSync(archive).size > 1e6) note(context, `Copying ${Math.round(statSync(archive).size / 1e6)} MB`);
    const { file, args } = userCommand(runWith, [`mkdir ${shellQuote(into)} && tar -xf - -C ${shellQuote(into)}`]);
    await run(file, args, { input: readFileSync(archive) });
    return `${into}/${name}`;
  };
  try {
    const overlay = installOverlay(release, `${remote}/0/root`);
    makeShadow(release.root, join(folder, 'root'), overlay, { scripts: join(folder, 'scripts') });
    const root = await share(join(folder, 'root'));
    const variables = Object.entries({
      ...env,
      ERL_ZFLAGS: lastFlags(flags, env.ERL_ZFLAGS),
      ERL_INETRC: undefined,
      HOME: remote,
      OTP_CROSS_LAUNCH: remote,
    }).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
    const erl = (args: string[]): Command => {
      const words = ['env', ...variables, `${root}/bin/erl`, ...args];
      return userCommand(runWith, [`cd ${shellQuote(remote)} && exec ${words.map(shellQuote).join(' ')}`]);
    };
    return { label: runWith, erl, share, close };
  } catch (error) {
    await close();
    throw error;
  }
}
