import { existsSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { findProgram } from '../../src/system/exec/tools.js';
import { projectRoot } from './cli.js';

/**
 * Puts programs that Debian lacks first on PATH, from conda-forge, and says whether it could. They are kept under
 * `_build` for the next run.
 */
export function useConda(name, packages) {
  const prefix = join(projectRoot, '_build/test-tools', name);
  if (!existsSync(join(prefix, 'bin', name))) {
    if (findProgram('micromamba') === undefined) return false;
    execaSync('micromamba', ['create', '-qy', '--no-deps', '-p', prefix, '-c', 'conda-forge', ...packages]);
  }
  process.env.PATH = `${join(prefix, 'bin')}:${process.env.PATH}`;
  return true;
}

export const useGleam = () => useConda('gleam', ['gleam=1.14.0']);

/** With the standard library for aarch64, and with no other for cross-compiling. */
export const useRust = () =>
  useConda('cargo', [
    'rust=1.94.0',
    'rust-std-aarch64-unknown-linux-gnu=1.94.0',
    `rust-std-${machine()}-unknown-linux-gnu=1.94.0`,
  ]);
