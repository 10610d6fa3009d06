import { chmodSync, existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, isAbsolute, join, relative } from 'node:path';
import { execaSync } from 'execa';
import type { Check } from '../../release/checks/check.js';
import { freePort } from '../../release/launch/environment.js';
import { execScript } from '../../release/launch/scripts.js';
import type { AdaptedCopy, LaunchPlatform } from '../../release/launch/types.js';
import { type Release, readRelease } from '../../release/layout/read.js';
import { type Command, shellQuote } from '../../system/exec/command.js';
import { run } from '../../system/exec/process.js';
import { findProgram } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { isWithin } from '../../system/files/paths.js';
import { type Context, note } from '../../system/report/context.js';
import { isOpenToAll } from '../../system/sandbox/mounts.js';
import {
  becomeWords,
  isRoot,
  onlyVariables,
  sandboxed,
  systemPath,
  unprivileged,
} from '../../system/sandbox/sandbox.js';
import { fillTemplate } from '../bundle/template.js';
import type { Manifest } from '../source/manifest.js';
import { applicationSandbox } from './isolation.js';
import { type NodeRun, watchNode } from './node.js';
import type { BootRequest } from './request.js';
import { smokeCheck } from './smoke.js';
import { applicationVariables, type Variables } from './variables.js';
import { watchWrites } from './writes.js';

/** One start of a throwaway copy. */
export interface TrialPlan {
  release: Release;
  manifest: Manifest;
  request: BootRequest;
  platform: LaunchPlatform;
  inSandbox: boolean;
  /** The copy cannot be written, as it cannot once it is installed. */
  readOnly: boolean;
}

export interface Trial extends NodeRun {
  /** What ran it, for people. */
  label: string;
  env: Variables;
  smoke?: Check;
  /** The paths of the release that it wrote. */
  writes: string[];
}

const copyName: string = 'release';

/** Erlang looks for each module in the current folder, and complains where it may not. */
const leaveClosedFolder: string = '[ -x . ] || cd; exec "$@"';

function smokeFolders(): string[] {
  return (process.env.PATH ?? '').split(delimiter).filter(isAbsolute);
}

async function variablesOf({ release, request, inSandbox }: TrialPlan, work: string): Promise<Variables> {
  return {
    PATH: systemPath,
    LANG: 'C.UTF-8',
    HOME: join(work, 'home'),
    RELEASE_WORKING_DIR: join(work, 'home'),
    TMPDIR: inSandbox ? '/tmp' : join(work, 'tmp'),
    ERL_CRASH_DUMP_SECONDS: '0',
    // This machine's epmd may have a node of the same name.
    ...(request.network === 'host' && { ERL_EPMD_PORT: String(await freePort()) }),
    ...applicationVariables(release, request.env),
  };
}

/** Writes the script that runs the trial, and gives its words. `become` goes before each of the application's programs. */
function writeScripts({ manifest, request }: TrialPlan, work: string, copy: AdaptedCopy, become: string[]): string[] {
  const { smoke, seconds } = request;
  for (const name of manifest.commands) {
    const script = `#!/bin/sh\n${execScript([...become, ...copy.script(name)])}\n`;
    writeFileSync(join(work, 'bin', name), script, { mode: 0o755 });
  }
  const values = {
    HOME: join(work, 'home'),
    STATE: join(work, 'state'),
    RELEASE: `${basename(join(work, '..'))}/${basename(work)}/${copyName}`,
    SMOKE: smoke?.command ?? '',
    SMOKE_FOLDER: smoke?.cwd ?? '/',
    SMOKE_PATH: [join(work, 'bin'), ...smokeFolders(), systemPath].join(delimiter),
    TIMEOUT: findProgram('timeout', systemPath) ?? 'timeout',
    SECONDS: String(seconds),
  };
  const quoted = Object.fromEntries(Object.entries(values).map(([key, value]) => [key, shellQuote(value)]));
  const SETUP = copy.setup ? [...become, '/bin/sh', '-c', copy.setup].map(shellQuote).join(' ') : ':';
  const [script, booted] = [join(work, 'verify.sh'), join(work, 'booted.script')];
  writeFileSync(script, fillTemplate('verify.sh', { ...quoted, SETUP }));
  writeFileSync(booted, readFileSync(assetPath('templates', 'service', 'booted.script')));
  return ['/bin/sh', script, join(work, 'bin', manifest.control), 'start', '-run', 'file', 'eval', copy.path(booted)];
}

function commandOf(plan: TrialPlan, work: string, copy: AdaptedCopy): Command {
  const { manifest, request, inSandbox, readOnly } = plan;
  const outer = join(work, '..');
  const env = { ...copy.env, OTP_CROSS_STOP: copy.path(join(work, 'state/stop')) };
  if (!inSandbox) {
    // Nothing could show the smoke command its folder under another account, so only the application gives up root.
    const become = isRoot() ? [...becomeWords(unprivileged()), '/bin/sh', '-c', leaveClosedFolder, 'sh'] : [];
    const [file = '', ...args] = writeScripts(plan, work, copy, become);
    if (isRoot()) chmodSync(outer, 0o711);
    return { file, args, env: onlyVariables(env) };
  }
  const reads = [...copy.reads, ...(request.smoke ? [request.smoke.cwd, ...smokeFolders()] : [])];
  const { mounts = [], ...sandbox } = applicationSandbox(manifest.name, work, reads, request);
  // The user's folder may hold the temporary one, which then shows with its own mode.
  if (mounts.some(({ from }) => isWithin(from, outer))) chmodSync(outer, 0o711);
  const closed = readOnly ? [{ from: join(work, copyName) }] : [];
  // The sandbox makes this folder even if it shows nothing of it.
  const cwd = request.smoke?.cwd;
  return sandboxed({ ...sandbox, mounts: [...mounts, ...closed], env, cwd }, writeScripts(plan, work, copy, []));
}

function filesLeftOpen(work: string): string[] {
  const list = join(work, 'state/open');
  const paths = existsSync(list) ? readFileSync(list, 'utf8').split('\n').filter(Boolean) : [];
  return paths.map((path) => relative(join(work, copyName), path.replace(/ \(deleted\)$/, '')));
}

async function runIn(work: string, plan: TrialPlan, context: Context): Promise<Trial> {
  const { release, request, platform, inSandbox, readOnly } = plan;
  const root = join(work, copyName);
  for (const name of ['home', 'tmp', 'bin', 'state']) mkdirSync(join(work, name));
  await run('cp', ['-R', '--preserve=mode,timestamps', '--', release.root, root]);
  await run('chmod', ['-R', 'u+rwX', root]);
  const site = { release: readRelease(root), folder: work, env: await variablesOf(plan, work) };
  const copy = await platform.adapt(site, request, context);
  const command = commandOf(plan, work, copy);
  if (readOnly) await run('chmod', ['-R', 'a-w', root]);
  if (isRoot()) await run('chown', ['-hR', `+${unprivileged().uid}:+${unprivileged().gid}`, work]);

  const how = `${inSandbox ? 'in a' : 'with no'} sandbox${readOnly ? ', with its files read-only' : ''}`;
  note(context, `Starting a copy of ${plan.manifest.name} on ${copy.label}, ${how}`);
  const written = watchWrites(root);
  const { seconds, smoke } = request;
  const node = await watchNode(command, site.env, request, context);
  const writes = [...new Set([...written(), ...filesLeftOpen(work)])].sort();
  return {
    ...node,
    label: copy.label,
    env: site.env,
    writes,
    smoke: smoke && smokeCheck(join(work, 'state'), site.env, seconds),
  };
}

/** Starts a throwaway copy of a bundle on this machine, runs the smoke command beside it, and stops it. */
export function runTrial(plan: TrialPlan, context: Context): Promise<Trial> {
  const reachable = plan.inSandbox || !isRoot() || isOpenToAll(tmpdir());
  const parent = plan.platform.copyParent?.(plan.release) ?? (reachable ? tmpdir() : '/tmp');
  return withScratchFolder(async (outer) => {
    // Root hands the inner folder to another account, and the outer one keeps that account's other programs out.
    const work = join(outer, 'work');
    mkdirSync(work, { mode: 0o700 });
    try {
      return await runIn(work, plan, context);
    } finally {
      // An ordinary user cannot empty a read-only folder. This must run after a signal too, when `run` starts nothing.
      if (!isRoot()) execaSync('chmod', ['-R', 'u+rwX', work], { reject: false });
    }
  }, realpathSync(parent));
}
