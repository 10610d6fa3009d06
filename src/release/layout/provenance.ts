import { statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import type { BuildRecord } from '../../build/plan/platform.js';
import { findBuildRecord } from '../../build/release/record.js';
import { attempt } from '../../system/exec/process.js';
import type { RunOptions } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget } from '../../target/table.js';
import { optionValue } from '../../toolchain/conf/arguments.js';
import { compilerOf } from '../../toolchain/conf/compiler.js';
import type { Conf } from '../../toolchain/conf/types.js';
import type { Release } from './read.js';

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

/** What is known about a release besides its files. */
export interface Provenance {
  record?: BuildRecord;
  /** What it was configured with. */
  conf?: Conf;
  /** The triplet that it should be for. */
  host?: string;
  /** Where to look for the target's shared libraries. */
  roots: string[];
}

async function readConf(file: string): Promise<Conf> {
  const { conf, diagnostics } = await (await import('../../toolchain/load.js')).loadConf({ file, args: [] });
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new InputError(`${file} has errors`, { diagnostics: errors });
  return conf;
}

/** A vendor's toolchain keeps libc, and often libstdc++ apart from it, in places that only its compiler knows. */
async function compilerRoots(conf: Conf): Promise<string[]> {
  const { cc, cflags, env } = compilerOf(conf);
  const [file = '', ...args] = [...cc, ...cflags];
  const answers = await Promise.all(
    ['libc.so', 'libstdc++.so'].map((name) =>
      attempt(file, [...args, `-print-file-name=${name}`], { env, timeout: 30_000 }),
    ),
  );
  const roots = answers.flatMap(
    ({ stdout }) => /^(.*?)(?:\/usr)?\/lib(?:32|64)?\/[^/]+$/.exec(resolve('/', stdout.trim()))?.[1] ?? [],
  );
  // An empty root is the build machine's own.
  return roots.filter(Boolean);
}

async function rootsOf(conf: Conf): Promise<string[]> {
  const named = [optionValue(conf, 'with-ssl'), conf.variables.erl_xcomp_sysroot];
  const roots = named.filter((path): path is string => path !== undefined && isAbsolute(path));
  return conf.host === undefined ? roots : [...roots, ...(await compilerRoots(conf))];
}

export async function readProvenance(release: Release, options: ProvenanceOptions): Promise<Provenance> {
  const { sysroot, target, xcompConf } = options;
  if (sysroot !== undefined && !statSync(sysroot, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`the sysroot ${sysroot} is not a folder`, { hint: "give the folder with the target's lib" });
  }
  const record = options.record ?? findBuildRecord(release.root);
  const given = xcompConf === undefined ? undefined : await readConf(xcompConf);
  const placed = given ?? record?.conf;
  return {
    record,
    // The record's conf has the probes' results as well.
    conf: record?.conf ?? given,
    host: target === undefined ? placed?.host : findTarget(target).triplet,
    roots: sysroot === undefined ? (placed ? await rootsOf(placed) : []) : [resolve(sysroot)],
  };
}
