// Nobody edits a tree in the cache, so its release holds for as long as the request, the toolchain and the sysroot do.
// Asking only those spares a project's every `ship` the check of the conf and a look at each file of OTP.

import { dirname } from 'node:path';
import { markUsed } from '../system/cache/entries.js';
import { holdsSecret } from '../system/exec/command.js';
import { ownFiles } from '../system/files/assets.js';
import type { Context } from '../system/report/context.js';
import { execute, findStored } from '../system/tasks/execute.js';
import { fingerprint, keyOf } from '../system/tasks/fingerprint.js';
import { type ValueTask, valueTask } from '../system/tasks/stored.js';
import type { Conf } from '../toolchain/conf/types.js';
import { toolchainInputs } from '../toolchain/identity/inputs.js';
import type { Mentions } from '../toolchain/identity/reachable.js';
import { currentSurvey } from '../toolchain/identity/survey.js';
import type { Toolchain } from '../toolchain/identity/toolchain.js';
import { makeToolchain } from '../toolchain/made/make.js';
import { namedSysroot } from '../toolchain/sysroot/named.js';
import type { ConfRequest } from './configure/request.js';
import { mayBeRead } from './tracking/inputs.js';
import { mentionsOf } from './tracking/mentions.js';
import { requestOf, type Session } from './tracking/session.js';

/** What a build took from outside its tree. */
interface OutsideInputs {
  conf: Conf;
  toolchain: Toolchain;
  path?: string;
  mentions?: Record<keyof Mentions, string[]>;
}

/** A release in the folder `dir`, and a key of its files and those inputs as they were when it was made. */
export interface Remembered<T> {
  release: T & { dir: string };
  outside: OutsideInputs;
  key: string;
}

async function currentKey(dir: string, outside: OutsideInputs, context: Context): Promise<string> {
  const { conf, toolchain, path, mentions } = outside;
  const named = mentions && { headers: new Set(mentions.headers), words: new Set(mentions.words) };
  // This takes the archive's updates.
  const sysroot = await namedSysroot(conf.variables.erl_xcomp_sysroot ?? '', context);
  const inputs = {
    ...(await toolchainInputs(await currentSurvey(conf, toolchain), path, named, context)),
    'the sysroot': { value: sysroot },
    'the release': { folder: dir },
  };
  return keyOf(fingerprint(inputs, context));
}

export async function remember<T>(release: T & { dir: string }, session: Session): Promise<Remembered<T>> {
  const { conf, toolchain, configuration } = requestOf(session);
  const { cross, plans, env } = configuration;
  const named = cross && !plans ? await mentionsOf(session) : undefined;
  const mentions = named && { headers: [...named.headers], words: [...named.words] };
  const outside = { conf, toolchain, path: env.PATH ?? undefined, mentions };
  return { release, outside, key: await currentKey(release.dir, outside, session.context) };
}

/** Whether all that a request depends on can be named. A user's conf is a script, and a board may answer otherwise. */
export function isRepeatable({ target, runWith }: ConfRequest, { pins = {} }: Context): boolean {
  return target !== undefined && runWith === undefined && Object.keys(pins).length === 0;
}

/** The release that `build` last gave for the same request, if that still holds, and otherwise a new one. */
export async function lastOrNew<T>(
  request: { conf: ConfRequest; workName: string },
  build: () => Promise<Remembered<T>>,
  context: Context,
): Promise<{ release: T; isNew: boolean }> {
  const variables = Object.entries(process.env).filter(
    ([name, value = '']) =>
      !/^(_|OLDPWD|PWD|SHLVL|OTP_CROSS_SCOPE_\w+)$/.test(name) && (mayBeRead(name) || !holdsSecret(name, value)),
  );
  const task: ValueTask<Remembered<T>> = {
    id: `last-release-${request.workName}`,
    title: '',
    kind: 'group',
    inputs: {
      'the request': { value: request },
      'the environment': { variables: Object.fromEntries(variables) },
      'otp-cross': { paths: ownFiles },
    },
    run: build,
  };
  const last = (await findStored(valueTask(task), context))?.value;
  // Pruning spares what has been used of late.
  if (last) markUsed(dirname(last.release.dir));
  if (last && request.conf.madeFor) await makeToolchain(request.conf.madeFor, context);
  if (last && last.key === (await currentKey(last.release.dir, last.outside, context)))
    return { release: last.release, isNew: false };
  const { release } = await execute(valueTask({ ...task, refresh: true }), context);
  return { release, isNew: true };
}
