import { describeErlc } from './erlc.js';
import { anyOf, type Rule } from './rule.js';

const foreignProgram: RegExp =
  /Exec format error|cannot execute binary file|qemu-\w+: (?:Could not open|\S+ Error mapping file)/;

/** The build machine, and the programs that run on it. */
export const machineRules: Rule[] = [
  {
    pattern: /No space left on device|no space left on device|Disk quota exceeded/,
    example: 'No space left on device',
    cause: 'the disk is full',
    fix: 'free some space where the tree, the cache and TMPDIR are, and run the same command again',
  },
  {
    pattern: anyOf(
      /Killed signal terminated program|error: (?:unable to execute command: )?Killed|\] (?:Killed|Error 137)$/,
      /ld terminated with signal 9|out of memory allocating|LLVM ERROR: out of memory|memory exhausted/,
      /Cannot allocate (?:memory|\d+ bytes)/,
    ),
    example: 'Killed signal terminated program cc1',
    cause: 'a compiler was killed or ran out of memory',
    fix: 'run the same command again with fewer jobs, such as -j 1, or give the machine more memory',
  },
  {
    pattern: anyOf(foreignProgram, /escript: \d+: Syntax error/),
    near: /escript|ex_doc|\bdoc\.mk/,
    example: 'bin/escript: cannot execute binary file',
    cause: "the target's escript was run on the build machine, as the documentation of OTP 27 and later does",
    fix: 'build the documentation in a native tree of the same release, or leave out docs, release_docs and install-docs',
  },
  {
    pattern: anyOf(foreignProgram, /cannot run C compiled programs/),
    example: 'Exec format error',
    cause: 'a program for the target was run on the build machine',
    fix: "give --host and --build for a cross build, keep the target's programs off PATH, and do not export CC to make",
  },
  {
    pattern: /Failed to set alternate signal stack/,
    example: 'Failed to set alternate signal stack',
    cause: "the JIT's signal stack is too small for this CPU, as with musl on one that has AVX-512 or AMX",
    fix: 'use OTP 29.1 or later, which has the fix (OTP-20213), or configure with --disable-jit',
  },
  {
    pattern: /Internal consistency check failed/,
    example: 'Internal consistency check failed - please report this bug.',
    cause: 'the Erlang compiler made code that failed its own check',
    fix: 'compile with the same release as the tree: leave out --bootstrap, and unset ERL_COMPILER_OPTIONS and ERL_LIBS; if it is that release, take its newest patch',
    inquire: describeErlc,
  },
  {
    pattern: /You need to have autoconf of version (\S+)|error: Autoconf version (\S+) or higher is required/,
    example: 'You need to have autoconf of version 2.72 in path.',
    cause: 'making the configure scripts again takes autoconf $1',
    fix: 'use the configure scripts that come with the tree, and skip autoconf; or put that version first on PATH',
  },
];
