import { ensureBuilt } from '../build/boot/ensure.js';
import { requireBooted } from '../build/boot/make.js';
import { generateScripts } from '../build/configure/autoconf.js';
import { configureTree, keepConfigured } from '../build/configure/ensure.js';
import type { Goal, Size } from '../build/plan/types.js';
import { makeRelease, releaseFolder } from '../build/release/make.js';
import { type Session, withSession } from '../build/tracking/session.js';
import type { DisabledApplication } from '../otp/disabled.js';
import { disabledApplications } from '../otp/disabled.js';
import { rememberTree } from '../otp/locate.js';
import { note } from '../system/report/context.js';
import type { StepTime } from '../system/steps/step.js';
import type { ConfigureOptions, TreeOptions } from './resolve/build.js';
import { buildToolsOf } from './resolve/build.js';
import { confRequestOf } from './resolve/conf.js';
import { contextOf } from './resolve/context.js';
import { sourceChoice } from './resolve/source.js';

export interface BuildResult {
  tree: string;
  otpVersion: string;
  /** What make calls the target, once the tree is configured. */
  target?: string;
  configureArgs?: string[];
  disabled: DisabledApplication[];
  /** The release's folder. */
  release?: string;
  steps: StepTime[];
}

export interface SizeOptions {
  /** `small` by default, as in otp_build. */
  size?: Size;
}

export interface ReleaseOptions extends SizeOptions {
  /** By default `release/<target>` in the tree. */
  dir?: string;
}

async function command(
  options: TreeOptions,
  mayCreate: boolean,
  work: (session: Session) => Promise<unknown>,
): Promise<BuildResult> {
  const [source, context] = [sourceChoice(options.otp), contextOf(options)];
  return withSession(source, mayCreate, buildToolsOf(options), context, async (session) => {
    const { tree, state, times } = session;
    if (mayCreate && !source.implied) rememberTree(tree, context);
    const outcome = await work(session);
    const release = typeof outcome === 'string' ? outcome : undefined;
    const { target, args } = state.request?.configuration ?? {};
    const disabled = disabledApplications(tree);
    return { tree: tree.root, otpVersion: tree.version, target, configureArgs: args, disabled, release, steps: times };
  });
}

async function build(session: Session, goal: Goal = 'small'): Promise<void> {
  await keepConfigured(session);
  await ensureBuilt(session, goal);
}

/** Generates the configure scripts, in a tree that does not come with them. */
export function autoconf(options: TreeOptions = {}): Promise<BuildResult> {
  return command(options, true, async (session) => {
    const generated = await generateScripts(session, true);
    if (!generated)
      note(session.context, `OTP ${session.tree.version} comes with its configure scripts; there is nothing to do.`);
  });
}

/** Checks the conf, then configures the tree for it. */
export function configure(options: TreeOptions & ConfigureOptions = {}): Promise<BuildResult> {
  return command(options, true, (session) => configureTree(session, confRequestOf(options)));
}

/** Builds a configured tree. */
export function boot(options: TreeOptions & SizeOptions = {}): Promise<BuildResult> {
  return command(options, false, (session) => build(session, options.size));
}

/** Builds only the emulator of a configured tree. */
export function emulator(options: TreeOptions = {}): Promise<BuildResult> {
  return command(options, false, (session) => build(session, 'emulator'));
}

/** Copies a built tree's system to a folder. */
export function release(options: TreeOptions & ReleaseOptions = {}): Promise<BuildResult> {
  return command(options, false, async (session) => {
    const dir = releaseFolder(session, options.dir);
    return (await makeRelease(session, await requireBooted(session, options.size ?? 'small'), dir)).dir;
  });
}

/** `configure`, then `boot`. */
export function setup(options: TreeOptions & ConfigureOptions & SizeOptions = {}): Promise<BuildResult> {
  return command(options, true, async (session) => {
    await configureTree(session, confRequestOf(options));
    await ensureBuilt(session, options.size ?? 'small');
  });
}

/** `configure`, `boot`, then `release`. */
export function all(options: TreeOptions & ConfigureOptions & ReleaseOptions = {}): Promise<BuildResult> {
  return command(options, true, async (session) => {
    await configureTree(session, confRequestOf(options));
    await ensureBuilt(session, options.size ?? 'small');
    return (await makeRelease(session, options.size ?? 'small', options.dir)).dir;
  });
}
