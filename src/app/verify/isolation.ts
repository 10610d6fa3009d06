import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { attempt } from '../../system/exec/process.js';
import type { Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import { isShownAnyway, type Mount, usersMounts } from '../../system/sandbox/mounts.js';
import { becomeWords, isRoot, type Sandbox, sandboxTools, unprivileged } from '../../system/sandbox/sandbox.js';
import type { VerifySettings } from '../config/settings.js';
import type { BootRequest } from './request.js';
import { surroundingMounts } from './surroundings.js';

/** An application that may use this machine's network can do without a sandbox. */
export function sandboxToolsFor(network: VerifySettings['network'], context: Context): Tool[] {
  return network !== 'host' || context.installTools ? sandboxTools : [];
}

/** Why the application cannot be started on this machine even with no sandbox. Nothing if it can. */
export async function bareObstacle(name: string): Promise<string | undefined> {
  if (existsSync(`/etc/${name}`)) return `it would read this machine's /etc/${name}`;
  if (!isRoot()) return undefined;
  const [file = '', ...args] = becomeWords(unprivileged());
  const { exitCode, stderr } = await attempt(file, [...args, '/bin/sh', '-c', ':']);
  return exitCode === 0 ? undefined : `it would run as root (${stderr.trim()})`;
}

/** Files of `/etc` that give the account a name and a home, and this machine's name the address of the loopback. */
function settingsMounts(name: string, work: string, network: VerifySettings['network']): Mount[] {
  const { uid, gid } = unprivileged();
  const host = hostname().replace(/\..*/, '');
  const names = `${hostname().includes('.') ? hostname() : `${host}.localdomain`} ${host}`;
  const files = {
    passwd: `root:x:0:0::/root:/bin/sh\n${name}:x:${uid}:${gid}::${join(work, 'home')}:/bin/sh\n`,
    group: `root:x:0:\n${name}:x:${gid}:\n`,
    ...(network !== 'host' && { hosts: `127.0.0.1 localhost\n::1 localhost\n127.0.0.1 ${names}\n::1 ${names}\n` }),
  };
  const written = Object.entries(files).flatMap(([file, text]): Mount[] => {
    writeFileSync(join(work, file), text);
    return existsSync(`/etc/${file}`) ? [{ from: join(work, file), to: realpathSync(`/etc/${file}`) }] : [];
  });
  // With systemd-resolved, this is a link into /run.
  const resolver = network === 'host' && existsSync('/etc/resolv.conf');
  return [...written, ...(resolver ? [{ from: realpathSync('/etc/resolv.conf') }] : [])];
}

/** The sandbox of an application whose throwaway files are in `work`. `reads` are the other paths that it must see. */
export function applicationSandbox(name: string, work: string, reads: string[], request: BootRequest): Sandbox {
  const { network, dataDir = `/var/lib/${name}`, surroundings } = request;
  const added = surroundings && surroundingMounts(surroundings, join(work, 'system'), [dataDir, work, ...reads]);
  return {
    network,
    lowPorts: surroundings?.lowPorts,
    hidden: [`/etc/${name}`, `/opt/${name}`, ...(/^\/opt\/[^/]+/.exec(dataDir) ?? [])],
    temporary: [`/run/${name}`],
    mounts: [
      // Its configuration may name the data folder outright.
      ...(isShownAnyway(dataDir) ? [] : [{ from: join(work, 'home'), to: dataDir, writable: true }]),
      ...usersMounts(reads),
      { from: work, writable: true },
      ...(added ?? []),
      ...settingsMounts(name, work, network),
    ],
  };
}
