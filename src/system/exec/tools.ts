import { constants, existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { execa } from 'execa';
import { isAllowed } from '../files/access.js';
import { statusOf } from '../files/stamp.js';
import type { Context } from '../report/context.js';
import { note } from '../report/context.js';
import { InputError } from '../report/errors.js';
import { type Command, formatCommand } from './command.js';
import { attempt } from './process.js';

/** Something that an operation needs on the build machine. */
export interface Tool {
  /** A command on PATH, or the absolute path of a file. */
  name: string;
  /** The Debian packages that provide it. */
  packages: string[];
}

export class MissingToolError extends InputError {}

function isProgram(path: string): boolean {
  return statusOf(path)?.isFile() === true && isAllowed(path, constants.X_OK);
}

/** The program that a shell would start for `name`. */
export function findProgram(name: string, path: string = process.env.PATH ?? ''): string | undefined {
  if (name.includes('/')) return isProgram(name) ? resolve(name) : undefined;
  return path
    .split(delimiter)
    .map((folder) => resolve(folder, name))
    .find(isProgram);
}

export function missingTools(tools: Tool[]): Tool[] {
  return tools.filter(({ name }) => (name.startsWith('/') ? !existsSync(name) : findProgram(name) === undefined));
}

function packagesOf(tools: Tool[]): string[] {
  return [...new Set(tools.flatMap((tool) => tool.packages))];
}

function installCommands(tools: Tool[]): Command[] {
  const packages = packagesOf(tools);
  // sudo drops these unless it is asked not to.
  const proxies = ['http_proxy', 'https_proxy', 'no_proxy'].filter((name) => process.env[name]);
  const kept = proxies.length > 0 ? [`--preserve-env=${proxies}`] : [];
  // With -y alone, apt removes whatever conflicts, as gcc-multilib does with the cross compilers.
  return [['update'], ['install', '-y', '--no-install-recommends', '--no-remove', ...packages]].map((args) =>
    process.getuid?.() === 0 ? { file: 'apt-get', args } : { file: 'sudo', args: [...kept, 'apt-get', ...args] },
  );
}

/** The shell line that installs the tools on Debian. */
export function installLine(tools: Tool[]): string {
  return installCommands(tools).map(formatCommand).join(' && ');
}

async function refuseRemovals(packages: string[]): Promise<void> {
  const { stdout } = await attempt('apt-get', ['install', '--simulate', '--no-install-recommends', ...packages]);
  const removed = stdout.match(/(?<=^Remv )\S+/gm)?.join(' ');
  if (removed === undefined) return;
  throw new InputError(`installing ${packages.join(' ')} would remove ${removed}, so nothing was installed`, {
    hint: `build in a container, or if you can do without them, first run: apt-get remove ${removed}`,
  });
}

async function install(tools: Tool[], context: Context): Promise<void> {
  // Not in a group of its own: sudo needs the terminal, and dpkg must not be killed half way.
  note(context, `Installing ${packagesOf(tools).join(' ')}`);
  for (const { file, args } of installCommands(tools)) {
    const { failed, all } = await execa(file, [...args, '-o', 'DPkg::Lock::Timeout=600'], {
      env: { DEBIAN_FRONTEND: 'noninteractive' },
      stdin: 'ignore',
      all: true,
      reject: false,
    });
    // One unreachable repository fails `update`, though the others may have all that we need.
    if (failed && !args.includes('update')) {
      await refuseRemovals(packagesOf(tools));
      const unknown = all?.match(/(?<=^E: (Unable to locate package |Package '))[\w.+-]+/gm);
      // Debian for arm64, for one, has no compiler for PowerPC.
      if (unknown) {
        throw new InputError(`apt has no package ${unknown.join(' or ')} for this machine`, {
          hint: "check that `apt-get update` works, and on Ubuntu that it has universe; or use a musl target, or the Containerfile's builder for linux/amd64",
        });
      }
      const lastLines = (all ?? '').split('\n').slice(-8).join('\n    ');
      throw new InputError(`apt-get could not install the tools\n    ${lastLines}`, { hint: installLine(tools) });
    }
  }
}

/** Returns when all the tools are there. It installs them with `installTools`; otherwise the error says how. */
export async function requireTools(tools: Tool[], context: Context): Promise<void> {
  let missing = missingTools(tools);
  if (missing.length === 0) return;
  const hasApt = findProgram('apt-get') !== undefined;
  if (context.installTools && hasApt && !context.network.offline) {
    await install(missing, context);
    missing = missingTools(tools);
    if (missing.length === 0) return;
  }
  const line = installLine(missing);
  throw new MissingToolError(`missing ${[...new Set(missing.map(({ name }) => name))].join(', ')}`, {
    hint: hasApt
      ? `add --install-tools${context.network.offline ? ' without --offline' : ''}, or run: ${line}`
      : `install them; on Debian that is: ${line}`,
  });
}
