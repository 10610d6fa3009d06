import { existsSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import type { Tree } from '../../otp/tree.js';
import { attempt } from '../../system/exec/process.js';
import { cpuNamed } from '../../target/cpus.js';
import type { System } from '../../target/systems.js';
import { systemNamed } from '../../target/systems.js';
import { parseTriplet } from '../../target/triplet.js';
import type { Conf } from './types.js';

/** What the `env_*` commands choose. Such a build has a toolchain of its own kind, and no host. */
export function overriddenTarget({ exports }: Conf): string | undefined {
  return ('OVERRIDE_TARGET' in exports ? exports.OVERRIDE_TARGET : process.env.OVERRIDE_TARGET) || undefined;
}

/** The kind of system that is built for, as far as the checks differ by it. */
export function systemOf(conf: Conf): System {
  return systemNamed(conf.host ?? overriddenTarget(conf) ?? process.platform);
}

/** A triplet in full, as the tree's `config.sub` gives it; nothing if that refuses it. */
export async function canonicalTriplet(tree: Tree, triplet: string): Promise<string | undefined> {
  const script = join(tree.autoconfFolder, 'config.sub');
  if (!existsSync(script)) return triplet;
  const { exitCode, stdout } = await attempt('/bin/sh', [script, triplet]);
  return exitCode === 0 ? stdout.trim() : undefined;
}

/** The build machine's triplet: from the tree's `config.guess`, or else what that gives on most machines. */
export async function guessBuild(tree?: Tree): Promise<string> {
  const script = tree && join(tree.autoconfFolder, 'config.guess');
  const env = { CC: undefined };
  const guessed = script && existsSync(script) ? (await attempt('/bin/sh', [script], { env })).stdout.trim() : '';
  if (guessed !== '') return guessed;
  if (process.platform === 'darwin') return `${cpuNamed(machine())?.cpu}-apple-darwin`;
  const vendor = /^(x86_64|i.86)$/.test(machine()) ? 'pc' : 'unknown';
  return `${machine()}-${vendor}-${process.platform === 'linux' ? 'linux-gnu' : process.platform}`;
}

/** Whether the host and the build machine are one system, however they are spelt. */
export async function hostIsBuild({ host, build = 'guess' }: Conf, tree: Tree): Promise<boolean> {
  if (host === undefined || parseTriplet(host) === undefined) return false;
  // Guessing runs a compiler, which a host with another CPU has no need to wait for.
  if (build === 'guess' && parseTriplet(host)?.facts?.cpu !== cpuNamed(machine())?.cpu) return false;
  const names = [host, build === 'guess' ? await guessBuild(tree) : build];
  const [first, second] = await Promise.all(names.map((name) => canonicalTriplet(tree, name)));
  return first !== undefined && first === second;
}
