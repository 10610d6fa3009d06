import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { HostErlang } from '../../app/runtime/platform.js';
import { buildRelease } from '../../build/pipeline.js';
import type { BuildRecord } from '../../build/release/record.js';
import type { BuildTools } from '../../build/tracking/session.js';
import type { Release } from '../../release/layout/read.js';
import { readRelease } from '../../release/layout/read.js';
import { useFolderEntry } from '../../system/cache/folder-entry.js';
import { cachePath } from '../../system/cache/location.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { digestOf } from '../../system/files/digest.js';
import type { Cache, Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { targets } from '../../target/table.js';
import { loadPlatform } from '../registry/platforms.js';
import { confRequestOf } from '../resolve/conf.js';
import { sourceChoice } from '../resolve/source.js';

// It only compiles, so it is made cheaply, and without the applications that need more of this machine.
const cheaply: string[] = [
  '--enable-deterministic-build',
  'CFLAGS=-O1',
  'CXXFLAGS=-O0',
  '--without-wx',
  '--without-odbc',
];

/** The same for every target that is built from one source. */
function placeOf({ otpVersion }: Release, record: BuildRecord | undefined, cache: Cache): string {
  const key = digestOf(JSON.stringify([record?.origin, ownSuite()]));
  return cachePath(
    cache,
    'sysroots',
    `erlang-${otpVersion.replace(/[^\w.]/g, '_')}-${process.arch}-${key.slice(0, 12)}`,
  );
}

/** `otp` is the source that the runtime was built from, as `--otp` takes it. */
export function hostErlangFor(
  runtime: Release,
  record: BuildRecord | undefined,
  otp: string | undefined,
  buildTools: BuildTools,
  context: Context,
): HostErlang {
  const path = placeOf(runtime, record, context.cache);
  const find = (): Release | undefined => (existsSync(join(path, 'bin/erl')) ? readRelease(path) : undefined);
  const requireSame = (version: string): void => {
    if (version === runtime.otpVersion) return;
    throw new InputError(
      `the project's tool needs an OTP ${runtime.otpVersion} for this machine, but the source is OTP ${version}`,
      {
        hint: "name the runtime's source with --otp",
      },
    );
  };
  const fill = async (folder: string): Promise<void> => {
    const target = targets.find(({ libc, libcFolder }) => libc === 'glibc' && libcFolder === '/');
    note(context, `Making OTP ${runtime.otpVersion} for this machine, to run the project's build tool`);
    const conf = { ...confRequestOf({ target: target?.name, args: cheaply }), stripped: true };
    const job = {
      source: sourceChoice(otp),
      conf,
      size: 'all' as const,
      dir: folder,
      workName: 'host-erlang',
      onVersion: requireSame,
    };
    await buildRelease(job, buildTools, context);
    await (await loadPlatform('unix')).install(readRelease(folder), path, 'minimal', context);
  };
  return { find, make: () => useFolderEntry({ path, what: 'the Erlang for this machine', read: find, fill }, context) };
}
