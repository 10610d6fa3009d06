import { mkdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { formatTerm } from '../../readers/terms/read.js';
import type { Environment } from '../../system/exec/command.js';

export const loopbackFlags: string = '-kernel inet_dist_use_interface {127,0,0,1}';

export function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().on('error', reject);
    server.listen(0, '127.0.0.1', () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

/** Nodes named after this machine must find each other on loopback, whatever address its name has. */
function writeInetrc(folder: string): string {
  const names = [...new Set([hostname().replace(/\..*/, ''), hostname(), 'localhost'])];
  const file = join(folder, 'inetrc');
  writeFileSync(file, `{host, {127,0,0,1}, ${formatTerm(names)}}.\n{lookup, [file, native]}.\n`);
  return file;
}

/**
 * erl's environment. Unless `inherit` is set, nothing of the user's reaches it: no `ERL_*` variable, `.erlang` or
 * cookie. With it, the user's variables win.
 */
export async function launchEnvironment(folder: string, inherit: boolean): Promise<Environment> {
  const network = { ERL_EPMD_PORT: String(await freePort()), ERL_EPMD_ADDRESS: '127.0.0.1' };
  const own = { ...network, ERL_INETRC: writeInetrc(folder) };
  const users = Object.keys(process.env).filter((name) => /^(ERL_|XDG_CONFIG_HOME$)/.test(name));
  if (inherit) {
    const kept = Object.fromEntries([...users, 'LC_ALL'].map((name) => [name, process.env[name]]));
    return { ...own, ...kept };
  }
  const home = join(folder, 'home');
  mkdirSync(home);
  return {
    ...Object.fromEntries(users.map((name) => [name, undefined])),
    ...own,
    HOME: home,
    LC_ALL: 'C.UTF-8',
    ERL_CRASH_DUMP_SECONDS: '0',
  };
}
