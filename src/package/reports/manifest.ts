import { basename } from 'node:path';
import { buildPaths, replacePaths } from '../../build/paths/build-paths.js';
import type { BuildRecord } from '../../build/release/record.js';
import { readRelease } from '../../release/layout/read.js';
import type { Verification } from '../../release/verify.js';
import { ownVersion } from '../../system/files/assets.js';
import type { Cache } from '../../system/report/context.js';
import { readSysroot } from '../../toolchain/roots/manifest.js';
import { inventoryOf } from '../components/inventory.js';
import type { Payload } from '../format/payload.js';
import { fromRuntime } from '../stage/origin.js';
import type { Output } from './outputs.js';

function buildFacts(record: BuildRecord | undefined): object {
  if (record === undefined) return { source: null, conf: null, toolchain: null };
  const { origin, conf, configureArgs, compiler, disabled } = record;
  const sysroot = conf.variables.erl_xcomp_sysroot;
  return {
    // Where a folder or a tarball lay is a fact about this machine, not about the source.
    source: {
      ...origin,
      description: origin.description.startsWith('/') ? basename(origin.description) : origin.description,
    },
    conf: { file: conf.file && basename(conf.file), host: conf.host, variables: conf.variables, configureArgs },
    toolchain: { compiler, libraries: record.libraries ?? readSysroot(sysroot ?? '')?.components ?? [] },
    disabledApplications: disabled,
  };
}

/** The details of a check that passed hold times and scratch paths, which would differ from build to build. */
function outcomeOf(verification: Verification | undefined): object {
  if (verification === undefined) return { status: 'skipped', checks: [] };
  const checks = verification.checks.map(({ name, status, detail }) =>
    status === 'passed' ? { name, status } : { name, status, detail },
  );
  return { status: verification.ok ? 'passed' : 'failed', checks };
}

/** Says what the packages are, how they were made and what was checked. It names no folder of this machine's build. */
export function manifestOf(
  payload: Payload,
  outputs: Output[],
  verification: Verification | undefined,
  cache: Cache,
): object {
  const { metadata, otpVersion, label, target, record, epoch, flavour, folder } = payload;
  const { ertsVersion, applications } = readRelease(folder);
  const paths = [...buildPaths(record?.tree, cache), [folder, metadata.prefix] as [string, string]];
  const manifest = {
    format: 1,
    generator: `otp-cross ${ownVersion()}`,
    created: new Date(epoch * 1000).toISOString(),
    package: { ...metadata, flavour },
    target: { name: label, triplet: record?.conf.host ?? target?.triplet },
    otpVersion,
    ertsVersion,
    ...buildFacts(record),
    buildTools: payload.bundle?.tools,
    applications: applications.map(({ name, version }) => ({ name, version })),
    components: inventoryOf(payload, fromRuntime(payload)).components,
    verification: outcomeOf(verification),
    files: outputs.map((output) => ({ ...output, file: basename(output.file) })),
  };
  return JSON.parse(JSON.stringify(manifest), (_key, value) =>
    typeof value === 'string' ? replacePaths(value, paths) : value,
  );
}
