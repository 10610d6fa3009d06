import { realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import type { Command, Environment } from '../exec/command.js';
import { attempt } from '../exec/process.js';
import { findProgram, type Tool } from '../exec/tools.js';
import { isWithin } from '../files/paths.js';
import {
  entryArguments,
  foldersToOpen,
  type Mount,
  mountArguments,
  socketArguments,
  systemArguments,
} from './mounts.js';

export interface Account {
  uid: number;
  gid: number;
}

/** What a command sees. Besides its writable mounts, it can write only in an empty `/tmp`, `/var/tmp` and `/dev/shm`. */
export interface Sandbox {
  /** The folder that is its `/`, read-only. By default it has this machine's programs and `/etc`. */
  root?: string;
  /** In order. With `root`, the place of each must be in that folder already, or under a new top-level folder. */
  mounts?: Mount[];
  /** Folders of this machine's programs and `/etc` that are shown empty. */
  hidden?: string[];
  /** Folders that are empty and writable, and vanish with the sandbox. */
  temporary?: string[];
  /** By default it has a loopback of its own, and no other network. */
  network?: 'none' | 'host';
  /** Whether its account may listen on ports below 1024 of its own loopback. */
  lowPorts?: boolean;
  /** `unprivileged()` by default. For an ordinary caller it is only a name for the caller's own account. */
  account?: Account;
  /** Its whole environment. */
  env?: Record<string, string>;
  cwd?: string;
}

export const sandboxTools: Tool[] = [{ name: 'bwrap', packages: ['bubblewrap'] }];

export const systemPath: string = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

const nobody: Account = { uid: 65534, gid: 65534 };

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

/** The account that must own what a sandbox is to write: the caller's, or nobody for root. */
export function unprivileged(): Account {
  return isRoot() ? nobody : { uid: process.getuid?.() ?? nobody.uid, gid: process.getgid?.() ?? nobody.gid };
}

/** The changes that leave only these variables. */
export function onlyVariables(env: Record<string, string>): Environment {
  return { ...Object.fromEntries([...Object.keys(process.env), 'LC_ALL'].map((name) => [name, undefined])), ...env };
}

/** The words with which root runs a command as another account. Here `unshare` makes no namespace. */
export function becomeWords({ uid, gid }: Account, flags: string[] = []): string[] {
  return [findProgram('unshare', systemPath) ?? 'unshare', ...flags, `--setgid=${gid}`, `--setuid=${uid}`, '--'];
}

/** bwrap's arguments for a command in a network of its own, where no port is reserved. Only its owner can arrange that. */
function withLowPorts(): string[] {
  const owner = isRoot() ? [] : ['--unshare-user', '--uid', '0', '--gid', '0', '--cap-add', 'ALL'];
  const script = 'echo 0 >/proc/sys/net/ipv4/ip_unprivileged_port_start; exec "$@"';
  return ['--die-with-parent', '--unshare-net', ...owner, '--dev-bind', '/', '/', '--', '/bin/sh', '-c', script, 'sh'];
}

/**
 * The command that runs `words` in a sandbox with a process tree of its own, which ends when they do or we do.
 * A user namespace would leave root the owner of root's files, so root makes none and really changes its account.
 */
export function sandboxed(sandbox: Sandbox, words: string[]): Command {
  const { root, mounts = [], hidden = [], temporary = [], network, env = {}, cwd = '/' } = sandbox;
  const account = sandbox.account ?? unprivileged();
  // Root needs this machine's unshare, so another root is put beside this machine's programs and entered last.
  const base = root !== undefined && isRoot() ? '/sandbox' : '';
  const ownFolders = ['proc', 'dev', 'tmp'];
  const scratch = ['/tmp', '/dev/shm', ...(root === undefined ? ['/var/tmp'] : []), ...temporary];
  const shown = mounts.flatMap(({ from, to = from }) => (to === from ? [from] : []));
  // An account of a CI service may have its home among the programs.
  const homes = homedir().startsWith('/opt/') && root === undefined ? [homedir()] : [];
  const emptied = [...hidden, ...homes]
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory())
    .map((path) => realpathSync(path));
  const places = mounts.flatMap(({ to }) => (to && root === undefined ? to : []));
  const opened = foldersToOpen(places).filter((path) => !emptied.some((folder) => isWithin(folder, path)));
  const bwrap = findProgram('bwrap') ?? 'bwrap';
  const lowPorts = sandbox.lowPorts && network !== 'host';
  const args = [
    ...(lowPorts ? [...withLowPorts(), bwrap] : []),
    ...['--die-with-parent', '--unshare-pid', '--unshare-ipc', '--unshare-uts'],
    ...(network === 'host' || lowPorts ? [] : ['--unshare-net']),
    ...(root === undefined || base ? systemArguments() : []),
    ...(root === undefined ? [] : entryArguments(root, base || '/', (name) => !ownFolders.includes(name))),
    ...['--proc', `${base}/proc`, '--dev', `${base}/dev`],
    ...scratch.flatMap((path) => ['--perms', '1777', '--tmpfs', base + path]),
    ...opened.flatMap((path) => ['--tmpfs', path, ...entryArguments(path, path, () => true)]),
    ...emptied.flatMap((path) => ['--tmpfs', path]),
    ...mounts.flatMap((mount) => mountArguments(mount, base)),
    ...(root === undefined ? socketArguments(shown) : []),
    ...['--dir', base + cwd],
    ...[...opened, ...emptied, '/'].flatMap((path) => ['--remount-ro', path]),
    ...(isRoot()
      ? ['--', ...becomeWords(account, [...(base ? [`--root=${base}`] : []), `--wd=${cwd}`])]
      : ['--unshare-user', '--uid', `${account.uid}`, '--gid', `${account.gid}`, '--chdir', cwd, '--']),
  ];
  return { file: bwrap, args: [...args, ...words], cwd: '/', env: onlyVariables(env) };
}

/** Why no sandbox can be made here, as in most containers. Nothing if one can. */
export async function sandboxObstacle(network?: Sandbox['network']): Promise<string | undefined> {
  if (findProgram('bwrap') === undefined) return 'bubblewrap is not installed';
  const { file, args, ...options } = sandboxed({ network }, ['/bin/sh', '-c', ':']);
  const { exitCode, stderr } = await attempt(file, args, { ...options, timeout: 60_000 });
  return exitCode === 0 ? undefined : stderr.trim().split('\n')[0] || `bwrap exited with status ${exitCode}`;
}
