import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { compilerVariables, confOf, headerVariables } from '../../release/runtime/variables.js';
import type { Environment } from '../../system/exec/command.js';
import { withLibraries } from '../native/libraries.js';
import { cargoVariables, precompiledVariables } from '../native/rust.js';
import type { Runtime } from '../runtime/platform.js';
import { writeScripts } from './scripts.js';

/** These would lead a tool out of the copy, to another Erlang's code, or to a mix without our additions. */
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
  'MIX_OS_DEPS_COMPILE_PARTITION_COUNT',
  'CARGO_TARGET_DIR',
  'CARGO_BUILD_TARGET_DIR',
];

/**
 * The environment in which a build tool runs on `erlang`, and compiles C for the runtime. `work` gets the compiler's
 * scripts and a link to the runtime, at paths that stay the same from one build to the next. `rustTarget` is the user's choice.
 */
export function projectEnvironment(
  runtime: Runtime,
  erlang: string,
  libraryRoots: string[],
  work: string,
  jobs: number,
  rustTarget?: string,
): Environment {
  const conf = confOf(runtime, runtime.provenance);
  const headers = join(work, 'otp');
  rmSync(headers, { recursive: true, force: true });
  symlinkSync(runtime.root, headers);
  const variables = withLibraries(compilerVariables(conf), libraryRoots);
  const { bin, CC, CXX, linker } = writeScripts(
    conf,
    variables,
    { own: erlang, target: headers },
    runtime.elf?.bits === 32,
    work,
  );
  const tools = { CC, CXX, AR: variables.AR };
  return {
    ...{ ...variables, ...headerVariables(headers), ...precompiledVariables(conf), ...tools },
    ...cargoVariables(conf, linker, rustTarget),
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
    // The schedulers keep their busy waiting. Without it each file operation wakes one, and a release takes twice as long.
    ERL_ZFLAGS: `+S ${jobs}:${jobs}`,
    PATH: `${join(erlang, 'bin')}:${bin}:${variables.PATH ?? process.env.PATH}`,
    LC_ALL: 'C.UTF-8',
    GIT_TERMINAL_PROMPT: '0',
    // The work folder may lie in a repository that is not the project's.
    GIT_CEILING_DIRECTORIES: work,
  };
}
