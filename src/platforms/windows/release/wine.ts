import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { lastFlags } from '../../../release/launch/scripts.js';
import { bootFiles, makeShadow, type Overlay } from '../../../release/launch/shadow.js';
import type { AdaptedCopy, CopySite, Launcher, LaunchSite } from '../../../release/launch/types.js';
import { type Command, type Environment, shellQuote } from '../../../system/exec/command.js';
import { openScope } from '../../../system/exec/group.js';
import { attempt } from '../../../system/exec/process.js';
import { start } from '../../../system/exec/start.js';
import { findProgram, requireTools, type Tool } from '../../../system/exec/tools.js';
import type { Context } from '../../../system/report/context.js';
import { StepError } from '../../../system/report/errors.js';
import { perform } from '../../../system/tasks/execute.js';
import { installCopies } from './contents.js';

export const wineTools: Tool[] = [{ name: 'wine', packages: ['wine', 'wine64'] }];

/** A private Windows: a new prefix with a server of its own. */
export interface Wine {
  /** The folder that is its drive C:. */
  drive: string;
  command: (program: string, args: string[]) => Command;
  /** Services get the environment that the registry had at the last restart; before the first, they have no PATH. */
  restart: () => Promise<void>;
  /** Ends all of its programs. */
  close: () => Promise<void>;
}

/** The name that a file of this machine has under Wine. */
export function windowsPath(path: string): string {
  return `Z:${resolve(path).replaceAll('/', '\\')}`;
}

function erlangPath(path: string): string {
  return windowsPath(path).replaceAll('\\', '/');
}

async function boot(env: Environment, folder: string): Promise<void> {
  // Wine's own services start with the first program, and would keep its pipes open. So they must not stop.
  await attempt('wineserver', ['-p60'], { env, stdio: 'ignore' });
  // Any first program makes the prefix. Running wineboot itself would start a second service manager.
  const { exitCode } = await attempt('wine', ['cmd', '/c', 'exit'], { env, stdio: 'ignore', timeout: 600_000 });
  if (exitCode !== 0) {
    throw new StepError(`Wine could not make a 64-bit prefix (status ${exitCode})`, {
      hint: 'install wine64; `wine wineboot` shows what it lacks',
    });
  }
  // This waits for input, and so keeps the server for as long as we live, and no more than a minute longer.
  start('wine', ['cmd'], { env, cwd: folder, stdio: ['pipe', 'ignore', 'ignore'] }).outcome.catch(() => {});
}

function prefixVariables(folder: string): Record<string, string> {
  return {
    WINEPREFIX: join(folder, 'wine'),
    WINEARCH: 'win64',
    WINEDEBUG: '-all',
    // Each of these would open a dialog, or add entries to the user's desktop.
    WINEDLLOVERRIDES: 'mscoree,mshtml,winedbg.exe,winemenubuilder.exe=d',
    // Debian's Wine has no preloader, so one process in 8,000 finds its heap at an address that Windows fixes, and exits
    // with status 1. With these, glibc makes no heap until Wine has reserved its addresses.
    GLIBC_TUNABLES: 'glibc.malloc.mmap_threshold=0:glibc.malloc.mmap_max=256',
  };
}

/** Makes a prefix in `folder`. Its programs get `environment`. */
export async function startWine(folder: string, environment: Environment, context: Context): Promise<Wine> {
  const prefix = join(folder, 'wine');
  const scope = openScope();
  const env = {
    // Wine reads file names in the locale's encoding.
    LC_ALL: 'C.UTF-8',
    DISPLAY: undefined,
    ...environment,
    ...prefixVariables(folder),
    TMPDIR: folder,
    ...scope.env,
  };
  const wine: Wine = {
    drive: join(prefix, 'drive_c'),
    command: (program: string, args: string[]): Command => ({ file: 'wine', args: [program, ...args], env }),
    restart: async (): Promise<void> => {
      // The server is that of this prefix alone.
      for (const flag of ['--kill', '--wait']) await attempt('wineserver', [flag], { env, stdio: 'ignore' });
      await boot(env, folder);
    },
    close: async (): Promise<void> => scope.close(),
  };
  const run = async (): Promise<void> => {
    await requireTools(wineTools, context);
    mkdirSync(prefix);
    await boot(env, folder);
  };
  await perform({ title: 'Make a Wine prefix', run }, context).catch((error) => {
    scope.close();
    throw error;
  });
  return wine;
}

/** Starts a release through a shadow of it that looks as it does when unpacked from a zip package. */
export async function wineLauncher({ release, folder, env, flags }: LaunchSite, context: Context): Promise<Launcher> {
  const root = join(folder, 'root');
  const copies = installCopies(release, 'minimal').filter(({ path }) => path.endsWith('.exe'));
  // An erl.ini names the place where the release was installed.
  const iniFiles = ['bin/erl.ini', `${release.binFolder}/erl.ini`];
  const overlay: Overlay = new Map([
    ...bootFiles(release),
    ...copies.map(({ path, source }) => [path, { link: source }] as const),
    ...iniFiles.map((path) => [path, { link: 'removed below' }] as const),
  ]);
  makeShadow(release.root, root, overlay, { scripts: join(folder, 'scripts') });
  for (const path of iniFiles) rmSync(join(root, path));

  const inetrc = env.ERL_INETRC?.startsWith('/') ? windowsPath(env.ERL_INETRC) : env.ERL_INETRC;
  const wine = await startWine(
    folder,
    { ...env, ERL_INETRC: inetrc, ERL_ZFLAGS: lastFlags(flags, env.ERL_ZFLAGS) },
    context,
  );
  return {
    label: 'Wine',
    erl: (args: string[]): Command => wine.command(windowsPath(join(root, 'bin/erl.exe')), args),
    share: async (path: string): Promise<string> => erlangPath(path),
    close: wine.close,
  };
}

/** A copy's scripts run in a new prefix, which is made where they are to run so that its server is there too. */
export async function adaptForWine({ release, folder, env }: CopySite, context: Context): Promise<AdaptedCopy> {
  await requireTools(wineTools, context);
  const [wine = '', server = ''] = ['wine', 'wineserver'].map((name) => findProgram(name) ?? name);
  return {
    label: 'Wine',
    reads: [dirname(dirname(wine))],
    env: { ...env, ...prefixVariables(folder), RELEASE_WORKING_DIR: windowsPath(env.HOME ?? folder) },
    setup: `mkdir "$WINEPREFIX" && { ${shellQuote(server)} -p && ${shellQuote(wine)} cmd /c exit; } >/dev/null 2>&1 ||
      { echo 'Wine could not make a 64-bit prefix; install wine64'; exit 1; }`,
    script: (name) => [wine, 'cmd', '/c', windowsPath(join(release.root, 'bin', `${name}.cmd`))],
    path: erlangPath,
  };
}
