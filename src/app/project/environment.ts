import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { standInPaths } from '../../build/paths/build-paths.js';
import { compilerVariables, confOf, headerVariables, type Variables } from '../../release/runtime/variables.js';
import { type Environment, shellQuote } from '../../system/exec/command.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { parseTriplet } from '../../target/triplet.js';
import { fillTemplate } from '../bundle/template.js';
import { withLibraries } from '../native/libraries.js';
import type { Runtime } from '../runtime/platform.js';

/** The target as rustler_precompiled and cc_precompiler take it, so that they fetch its NIF and not this machine's. */
function precompiledTarget({ target, elf }: Runtime, host: string | undefined): Variables {
  const triplet = parseTriplet(target?.triplet ?? host ?? '');
  if (triplet === undefined) return {};
  const cpu = triplet.cpu === 'arm' && target ? 'armv7l' : triplet.cpu;
  return {
    TARGET_ARCH: cpu,
    TARGET_OS: elf ? triplet.os : (target?.platform ?? triplet.os),
    TARGET_ABI: triplet.abi || 'gnu',
  };
}

/** These would lead a tool out of the copy, or to another Erlang's code. */
const misleading: string[] = [
  'ERL_LIBS',
  'ERL_FLAGS',
  'ERL_AFLAGS',
  'ERL_ZFLAGS',
  'REBAR_PROFILE',
  'REBAR_BASE_DIR',
  'GIT_DIR',
  'GIT_WORK_TREE',
  'GIT_INDEX_FILE',
  'MIX_BUILD_PATH',
  'MIX_BUILD_ROOT',
  'MIX_DEPS_PATH',
];

/**
 * The environment in which a build tool runs on `erlang`, and compiles C for the runtime. `work` gets the compiler's
 * scripts and a link to the runtime, at paths that stay the same from one build to the next.
 */
export function projectEnvironment(
  runtime: Runtime,
  erlang: string,
  libraryRoots: string[],
  work: string,
  jobs: number,
): Environment {
  const conf = confOf(runtime, runtime.provenance);
  const headers = join(work, 'otp');
  rmSync(headers, { recursive: true, force: true });
  symlinkSync(runtime.root, headers);
  const variables = withLibraries(compilerVariables(conf), libraryRoots);
  const atomics = runtime.elf?.bits === 32 ? join(work, 'bin', 'wide-atomics.h') : '';
  // Makefiles would compile again for a newer one.
  if (atomics && !existsSync(atomics)) writeAtomically(atomics, fillTemplate('wide-atomics.h', {}));
  const script = (name: string, compiler: string | undefined): string => {
    const values = {
      OWN_ERLANG: shellQuote(erlang),
      TARGET_ERLANG: shellQuote(headers),
      ATOMICS: shellQuote(atomics),
      COMPILER: `${compiler} ${shellQuote(`-ffile-prefix-map=${work}=${standInPaths.project}`)}`,
    };
    writeAtomically(join(work, 'bin', name), fillTemplate('cross-cc.sh', values), 0o755);
    return join(work, 'bin', name);
  };
  const tools = { CC: script('target-cc', variables.CC), CXX: script('target-c++', variables.CXX), AR: variables.AR };
  return {
    ...{ ...variables, ...headerVariables(headers), ...precompiledTarget(runtime, conf.host), ...tools },
    // autoconf's name for --host. Without it, a dependency's configure stops when it cannot run what it compiled.
    host_alias: conf.host,
    // A cross configure would guess no, and call for an rpl_malloc that few projects have.
    ac_cv_func_malloc_0_nonnull: 'yes',
    ac_cv_func_realloc_0_nonnull: 'yes',
    // These beat a makefile's own `CC = gcc`.
    MAKEFLAGS: Object.entries(tools)
      .map(([name, value]) => `${name}=${value?.replaceAll(' ', '\\ ')}`)
      .join(' '),
    ...Object.fromEntries(misleading.map((name) => [name, undefined])),
    ERL_ZFLAGS: `+S ${jobs}:${jobs} +sbwt none +sbwtdcpu none +sbwtdio none`,
    PATH: `${join(erlang, 'bin')}:${variables.PATH ?? process.env.PATH}`,
    LC_ALL: 'C.UTF-8',
    GIT_TERMINAL_PROMPT: '0',
    // The work folder may lie in a repository that is not the project's.
    GIT_CEILING_DIRECTORIES: work,
  };
}
