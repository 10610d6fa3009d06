import type { Command } from '../../system/exec/command.js';
import type { Step } from '../../system/steps/step.js';
import { toolchainTemplate } from '../../toolchain/made/place.js';
import { staticArchives } from '../../toolchain/made/use.js';
import { platformSteps } from './environment.js';
import { bootstrapMake, copyGoals, generateGoals, noRules, targetMake, uneditedVariable } from './make.js';
import { type Goal, type Setting, type Size, sizeOf } from './types.js';

/** A step after which the tree's own compiler runs, though the bootstrap lacks its applications. That is enough for the C code. */
export const primaryBootstrap: string = 'primary-bootstrap';

/** The C code yields to the Erlang code, whose long serial stretches would otherwise finish last. */
function niced({ file, args, ...rest }: Command): Command {
  // A higher value starves it on a busy machine.
  return { ...rest, file: 'nice', args: ['-n', '4', file, ...args] };
}

export function planBootstrapInTree(setting: Setting): Step {
  const work = [bootstrapMake(setting, setting.tree.root, ['bootstrap'])];
  return { id: 'bootstrap', title: 'Build the bootstrap', work };
}

export function buildSeparateBootstrap(setting: Setting, root: string): Command[] {
  return [...copyGoals(setting), generateGoals(setting), ['bootstrap']].map((goals) =>
    bootstrapMake(setting, root, goals),
  );
}

/** Adds the applications to a bootstrap that has its emulator. */
export function completeBootstrap(setting: Setting, root: string): Command {
  return bootstrapMake(setting, root, setting.abilities.bootstrapGoals);
}

/** Run from another folder, make misses the top makefile's PATH, which finds the bootstrap. */
function withBootstrap({ tree, path }: Setting, command: Command): Command {
  return { ...command, env: { ...command.env, PATH: `${tree.root}/bootstrap/bin:${command.env?.PATH ?? path}` } };
}

function generate(setting: Setting, size: Size): Command {
  return withBootstrap(setting, targetMake(setting, size, generateGoals(setting)));
}

function copySources(setting: Setting, size: Size): Command[] {
  return copyGoals(setting).map((goals) => targetMake(setting, size, goals));
}

function withoutErlangRules({ tree }: Setting): string {
  return `DEP_FILE=${tree.root}/.otp-cross/${noRules}`;
}

/** The archives that `--static` links into the emulator. */
function makeArchives(setting: Setting, size: Size): Command[] {
  const archives = staticArchives(setting.configuration.args);
  const goals = ['-C', 'erts/emulator', '-f', toolchainTemplate('static-nifs.mk'), ...archives];
  return archives.length === 0 ? [] : [targetMake(setting, size, goals)];
}

/** The steps up to the emulator. `bootstrap` puts a working Erlang in the tree of a cross build. */
export function planEmulator(setting: Setting, size: Size, bootstrap: Step[]): Step[] {
  const { abilities, acceleration, configuration } = setting;
  const emulator = { id: 'emulator', title: 'Build the emulator' };
  const makeC = (goal: string): Command => targetMake(setting, size, [goal], acceleration.compileJobs);
  if (configuration.plans) {
    const steps = platformSteps(setting, configuration.plans.boot, size);
    return steps.slice(0, steps.findIndex(({ id }) => id === emulator.id) + 1);
  }
  if (!abilities.separable)
    return [...bootstrap, { ...emulator, work: [...makeArchives(setting, size), makeC('emulator')] }];
  // `erts` comes before the emulator, whose makefile writes into the same folder.
  const first = configuration.cross
    ? [targetMake(setting, size, ['cross_check_erl', ...(abilities.ertsGoal ? ['erts'] : [])])]
    : [];
  const compiler = bootstrap.some(({ id }) => id === primaryBootstrap)
    ? [primaryBootstrap]
    : bootstrap.map(({ id }) => id);
  return [
    ...bootstrap,
    {
      id: 'erl_interface',
      title: 'Build erl_interface',
      needs: compiler,
      work: [...first, ...copySources(setting, size), makeC('erl_interface')],
    },
    {
      id: 'generate',
      title: "Generate the emulator's sources",
      needs: compiler,
      work: [generate(setting, size)],
    },
    {
      ...emulator,
      needs: ['erl_interface', 'generate'],
      work: [...makeArchives(setting, size), niced(makeC('emulator'))],
    },
  ];
}

export function planBoot(setting: Setting, size: Size, bootstrap: Step[]): Step[] {
  const { abilities, acceleration, configuration } = setting;
  if (configuration.plans) return platformSteps(setting, configuration.plans.boot, size);
  if (!abilities.separable || !configuration.cross) {
    const first = acceleration.skipDepend ? [...copySources(setting, size), generate(setting, size)] : [];
    const work = [...first, targetMake(setting, size, ['all'], acceleration.compileJobs)];
    return [...bootstrap, { id: 'build', title: `Build for ${configuration.target}`, work }];
  }
  // With static NIFs the emulator's makefile builds parts of the libraries itself.
  const entangled = configuration.args.some((arg) => /^--enable-static-(nifs|drivers)/.test(arg));
  return [
    ...planEmulator(setting, size, bootstrap),
    {
      id: 'applications',
      title: 'Build the applications',
      needs: [...bootstrap.map(({ id }) => id), entangled || abilities.toolsNeedErts ? 'emulator' : 'erl_interface'],
      work: [targetMake(setting, size, ['libs'])],
    },
    {
      id: 'start-scripts',
      title: 'Make the start scripts',
      needs: ['emulator', 'applications'],
      work: [targetMake(setting, size, ['start_scripts', 'check_dev_rt_dep'])],
    },
  ];
}

/**
 * The steps for a tree that has its beams. No Erlang is needed until the emulator is linked, so `bootstrap` comes after
 * that. `tools` provides what the emulator's makefile takes from a bootstrap. In an `unedited` tree, the few Erlang
 * jobs do not depend on each other.
 */
export function planPrebuilt(setting: Setting, goal: Goal, tools: Step, bootstrap: Step, unedited: boolean): Step[] {
  const size = sizeOf(goal);
  const makeC = (...goals: string[]): Command => targetMake(setting, size, goals, setting.acceleration.compileJobs);
  const emulator: Step[] = [
    tools,
    { id: 'generate', title: "Generate the emulator's sources", work: [generate(setting, size)] },
    {
      id: 'erl_interface',
      title: 'Build erl_interface',
      needs: [],
      work: [...copySources(setting, size), niced(makeC('erl_interface'))],
    },
    {
      id: 'emulator',
      title: 'Build the emulator',
      needs: ['generate'],
      work: [...makeArchives(setting, size), makeC(withoutErlangRules(setting), 'emulator')],
    },
  ];
  if (goal === 'emulator') return emulator;
  const last = [...(setting.abilities.ertsGoal ? ['erts'] : []), 'start_scripts'];
  const libs = [...(unedited ? [uneditedVariable] : []), 'libs'];
  return [
    ...emulator,
    bootstrap,
    {
      id: 'applications',
      title: 'Build the applications',
      needs: [bootstrap.id, 'erl_interface'],
      work: [targetMake(setting, size, libs), targetMake(setting, size, ['check_dev_rt_dep'])],
    },
    {
      id: 'start-scripts',
      title: 'Make the start scripts',
      needs: [unedited ? bootstrap.id : 'applications'],
      work: [targetMake(setting, size, last)],
    },
  ];
}

/** Where the emulator's objects are: in a folder for the target, the type (such as `opt`) and the flavor (such as `jit`). */
export const emulatorObject: RegExp = /^erts\/emulator\/obj\/([^/]+\/\w+\/\w+)\/[^/]+\.o$/;

const relinkArguments: string[] = [
  // Trying make's own rules on each source is half of its time.
  '--no-builtin-rules',
  // The top makefile, too, overrides one from the environment.
  'PROFILE=',
  // ar writes the same index, and ranlib would copy the 100 MB of libbeam.a again.
  'AR_FLAGS=rcs',
  'RANLIB=true',
];

/** erts' other folders use none of the emulator's objects, so its makefile is run without those above it. */
function relinkEmulators(setting: Setting, size: Size, stale: string[]): Command[] {
  const kinds = new Set(stale.flatMap((path) => emulatorObject.exec(path)?.[1] ?? []));
  return [...kinds].map((kind) => {
    const [target, type, flavor] = kind.split('/');
    const makefile = ['-C', 'erts/emulator', '-f', `${target}/Makefile`];
    const goals = [...makefile, ...relinkArguments, `TYPE=${type}`, `FLAVOR=${flavor}`];
    return withBootstrap(setting, targetMake(setting, size, goals, setting.acceleration.compileJobs));
  });
}

/** Makes the `stale` outputs, of some applications and the emulator. */
export function planRepair(setting: Setting, size: Size, applications: string[], stale: string[]): Step[] {
  const { tree, abilities } = setting;
  // The rules that `erlc -M` writes only order an application's modules, and the others are all there.
  const variables = [...abilities.applicationVariables, withoutErlangRules(setting)];
  const steps = applications.map((name): Step => {
    const work = [
      { ...withBootstrap(setting, targetMake(setting, size, [...variables, 'opt'])), cwd: `${tree.root}/lib/${name}` },
    ];
    return { id: `application-${name}`, title: `Build ${name}`, work };
  });
  const work = relinkEmulators(setting, size, stale);
  return [...steps, ...(work.length > 0 ? [{ id: 'emulator', title: 'Build the emulator', needs: [], work }] : [])];
}
