import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { PlatformSetup } from '../../build/plan/platform.js';
import type { Tree } from '../../otp/tree.js';
import type { Command } from '../../system/exec/command.js';
import { type Diagnostic, InputError } from '../../system/report/errors.js';
import { warning } from './project/finding.js';

/** The targets that OTP's configure.ose knows: the PowerPC 750, and the soft kernel. */
const cpus: string[] = ['ppc750', 'sfk'];

/** The variables that select the Delta route, as otp_build's `env_ose` sets them. */
export function deltaEnvironment(cpu: string): Record<string, string> {
  if (!cpus.includes(cpu)) {
    throw new InputError(`OTP has no OSE Delta target for "${cpu}"`, { hint: `run env_ose with ${cpus.join(' or ')}` });
  }
  return { OVERRIDE_CONFIGURE: 'true', OVERRIDE_TARGET: `ose_${cpu}` };
}

/** configure.ose probes nothing: the compiler's and the SDK's places are written in two sed scripts. */
export function checkFixedPaths(tree: Tree, target: string): Diagnostic[] {
  const scripts = [`sed.${target}`, 'sed.general'].map((name) => join(tree.root, 'erts/autoconf/ose', name));
  return scripts.filter(existsSync).flatMap((file) =>
    readFileSync(file, 'latin1')
      .split('\n')
      .flatMap((text, index) => {
        const paths = text.startsWith('#') ? [] : [...text.matchAll(/(?:DIABLIB=|-I)(\/[^\s|]+)/g)];
        const missing = paths.map(([, path = '']) => path).filter((path) => !existsSync(path));
        const message = `the build will use ${missing.join(', ')}, which this machine does not have`;
        const hint = 'edit this line to name your Diab compiler and OSE SDK';
        return missing.length === 0 ? [] : [warning({ file, line: index + 1 }, 'ose-missing', message, hint)];
      }),
  );
}

/** otp_build's `configure`, `primary` and `boot` for a Delta target. `args` go to the build machine's configure. */
export function planDelta(tree: Tree, target: string, build: string, args: string[]): PlatformSetup['plans'] {
  const { root } = tree;
  // The tree's target.mk prefers OVERRIDE_TARGET to all else, so the build machine's part runs with it empty.
  const envFor = (system: string): Command['env'] => ({
    ERL_TOP: root,
    OVERRIDE_TARGET: system === target ? target : '',
  });
  // Serial, because the makefiles of these releases were not written for -j.
  const make = (system: string, goals: string[]): Command[] =>
    goals.map((goal) => ({
      file: 'make',
      args: ['MAKE=make', `BOOTSTRAP_ROOT=${root}`, `TARGET=${system}`, goal],
      cwd: root,
      env: envFor(system),
    }));
  // The primary bootstrap needs an installed Erlang, so one that came with the tree is kept.
  const primary = existsSync(join(root, 'bootstrap/bin/start.boot')) ? [] : ['primary_bootstrap'];
  const folders = { file: 'mkdir', args: ['-p', target, build], cwd: root };
  const forTarget = { file: './configure.ose', args: [target], cwd: join(root, 'erts/autoconf'), env: envFor(target) };
  const forHost = { file: './configure', args: ['--cache-file=/dev/null', ...args], cwd: root, env: envFor(build) };
  return {
    configure: [
      { id: 'configure', title: `Configure for ${target}`, work: [folders, forTarget] },
      { id: 'configure-bootstrap', title: 'Configure the bootstrap', work: [forHost] },
    ],
    boot: [
      { id: 'bootstrap', title: 'Build the bootstrap', work: make(build, [...primary, 'all_bootstraps']) },
      { id: 'emulator', title: 'Build the emulator', work: make(target, ['depend', 'emulator']) },
      { id: 'applications', title: 'Build the applications', work: make(target, ['libs']) },
    ],
  };
}
