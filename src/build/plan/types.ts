import type { Abilities } from '../../otp/abilities.js';
import type { Tree } from '../../otp/tree.js';
import type { Environment } from '../../system/exec/command.js';
import type { Step } from '../../system/steps/step.js';

/** What `configure` settled, and all that later commands need to know of it. */
export interface Configuration {
  /** The target's configure arguments. */
  args: string[];
  /** What the bootstrap's configure gets beyond its usual arguments, if anything. */
  bootstrapArgs?: string[];
  cross: boolean;
  /** The build machine's triplet. */
  build: string;
  /** What make calls the target: its full triplet, or a platform's own name. */
  target: string;
  /** The conf's exports and the platform's variables. `null` unsets. */
  env: Record<string, string | null>;
  /** The variables of the user's own environment that configure reads. One that may be secret has only its digest here. */
  ambient: Record<string, string>;
  /** Flags for the end of each command with which make links the target's code. */
  linkFlags?: string[];
  /** The binaries will be stripped, so no debug information is compiled. */
  stripped?: true;
  /** The release is to run a project's tool on this machine, so it may take the bootstrap's emulator. */
  forTools?: true;
  /** A platform's own steps, in place of ours. */
  plans?: { configure: Step[]; boot: Step[] };
}

/** How make is sped up. None of it changes what is built. */
export interface Acceleration {
  env: Environment;
  /** The scripts and makefiles that the rest refers to, by path. */
  helpers: Record<string, string>;
  /** Programs to put before the C compiler, for the target and for the bootstrap. */
  launcher?: string;
  bootstrapLauncher?: string;
  /** Jobs for the C code, which distcc can raise. */
  compileJobs: number;
  /** Leave out `make depend`: a changed source cleans the tree, and the caches make that cheap. */
  skipDepend: boolean;
}

/** Everything that a plan is a function of. */
export interface Setting {
  tree: Tree;
  abilities: Abilities;
  configuration: Configuration;
  make: string;
  /** Our own PATH. */
  path: string;
  jobs: number;
  acceleration: Acceleration;
  /** The target's emulator is not compiled, and the release gets the bootstrap's. */
  borrowsEmulator?: boolean;
}

/** otp_build's `-a`, `-s` and `-t`. */
export type Size = 'all' | 'small' | 'tiny';

/** How much `boot` builds. Each holds all that those before it do. */
export const goals = ['emulator', 'tiny', 'small', 'all'] as const;

export type Goal = (typeof goals)[number];

export function sizeOf(goal: Goal): Size {
  return goal === 'emulator' ? 'small' : goal;
}
