import type { BuildRecord } from '../../build/release/record.js';
import type { Provenance } from '../../release/layout/provenance.js';
import { readProvenance } from '../../release/layout/provenance.js';
import type { Release } from '../../release/layout/read.js';
import type { Cache } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget } from '../../target/find.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { loadConf } from '../../toolchain/load.js';
import type { RunOptions } from './context.js';

export interface ProvenanceOptions extends RunOptions {
  /** A folder with the target's shared libraries, in place of the sysroot that the release was built with. */
  sysroot?: string;
  /** The conf that it was built with, for its host and sysroot. */
  xcompConf?: string;
  /** The built-in target that it must be for. */
  target?: string;
  /** How it was built, for a stripped or trimmed copy that the cache does not know. */
  record?: BuildRecord;
}

export interface LaunchOptions extends ProvenanceOptions {
  /** A command that runs target programs, in place of QEMU: an emulator, or a remote shell such as `ssh board`. */
  runWith?: string;
  /** Keep the user's `HOME`, locale and `ERL_*` variables. */
  inherit?: boolean;
}

async function readConf(file: string): Promise<Conf> {
  const { conf, diagnostics } = await loadConf({ file, args: [] });
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new InputError(`${file} has errors`, { diagnostics: errors });
  return conf;
}

export async function provenanceOf(
  release: Release,
  { sysroot, xcompConf, target, record }: ProvenanceOptions,
  cache: Cache,
): Promise<Provenance> {
  const conf = xcompConf === undefined ? undefined : await readConf(xcompConf);
  const host = target === undefined ? undefined : findTarget(target).triplet;
  return readProvenance(release, { sysroot, conf, host, record }, cache);
}
