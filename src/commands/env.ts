import { keptHeaders } from '../app/native/headers.js';
import { cargoVariables } from '../app/native/rust.js';
import { rustLinkerTask } from '../app/project/scripts.js';
import { readRelease } from '../release/layout/read.js';
import { compilerVariables, confOf, headerVariables, type Variables } from '../release/runtime/variables.js';
import { requireTools } from '../system/exec/tools.js';
import { assetPath } from '../system/files/assets.js';
import { note, warn } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { execute } from '../system/tasks/execute.js';
import { findTarget, targetForHost } from '../target/find.js';
import type { Conf } from '../toolchain/conf/types.js';
import { loadConf } from '../toolchain/load.js';
import { makeToolchain } from '../toolchain/made/make.js';
import { toolchainPath } from '../toolchain/made/place.js';
import { withToolchain } from '../toolchain/made/use.js';
import { toolsFor } from '../toolchain/tools.js';
import { madeTargetOf } from './resolve/conf.js';
import type { RunOptions } from './resolve/context.js';
import { contextOf, ownCache } from './resolve/context.js';
import { provenanceOf } from './resolve/provenance.js';

export interface EnvOptions extends RunOptions {
  target?: string;
  xcompConf?: string;
  /** An OTP release for the target, whose headers are used. By default, those of the last `ship` for it. */
  release?: string;
}

async function readConf(file: string): Promise<Conf> {
  const { conf, diagnostics } = await loadConf({ file, args: [] });
  if (diagnostics.some(({ severity }) => severity === 'error'))
    throw new InputError(`${file} has mistakes`, { diagnostics });
  return conf;
}

async function fromRelease(dir: string, options: EnvOptions): Promise<[Conf, string]> {
  const release = readRelease(dir);
  const wanted = options.target === undefined ? release.target : findTarget(options.target);
  if (wanted !== release.target) {
    throw new InputError(`${dir} is for ${release.target?.name ?? 'another target'}, not for ${wanted?.name}`, {
      hint: 'leave out --target, or give a release for it',
    });
  }
  return [confOf(release, await provenanceOf(release, options, ownCache())), release.root];
}

async function choose(options: EnvOptions): Promise<[conf: Conf, headers?: string]> {
  const { target, xcompConf, release } = options;
  if (release !== undefined) return fromRelease(release, options);
  const file = xcompConf ?? (target === undefined ? undefined : assetPath('xcomp', findTarget(target).conf));
  if (file === undefined)
    throw new InputError('no target was named', { hint: 'give --target, --xcomp-conf or --release' });
  const made = madeTargetOf(undefined, file);
  if (made) await makeToolchain(made, contextOf(options));
  const conf = made
    ? withToolchain(await readConf(file), made, {}, toolchainPath(made, ownCache()))
    : await readConf(file);
  const kept = keptHeaders(ownCache(), conf.host ?? '');
  if (kept)
    note(
      contextOf(options),
      `The headers are those of OTP ${kept.record.otpVersion}, from the last ship for ${conf.host}`,
    );
  // The build's conf has the sysroot with OpenSSL, and what was measured.
  return [kept && xcompConf === undefined ? kept.record.conf : conf, kept?.root];
}

/** The variables with which make, rebar3, mix and cargo compile NIFs for a target. */
export async function crossEnvironment(options: EnvOptions): Promise<Variables> {
  const [conf, root] = await choose(options);
  const context = contextOf(options);
  await requireTools(toolsFor(conf, undefined, context.installTools), context);
  const headers = root === undefined ? undefined : headerVariables(root);
  if (headers === undefined) {
    const name = targetForHost(conf.host ?? '')?.name;
    warn(context, {
      ...{ severity: 'warning', code: 'no-headers', file: null, line: null, variable: null },
      message: "the target's erl_nif.h is not at hand, so makefiles will take the build machine's",
      hint: `run \`ship ${name && !options.xcompConf ? `--target ${name}` : '--xcomp-conf=FILE'}\` once, or give --release a whole release`,
    });
  }
  const variables = compilerVariables(conf);
  return { ...variables, ...headers, ...cargoVariables(conf, await execute(rustLinkerTask(variables.CC), context)) };
}
