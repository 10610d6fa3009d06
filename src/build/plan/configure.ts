import type { Abilities } from '../../otp/abilities.js';
import type { Command, Environment } from '../../system/exec/command.js';
import type { Step } from '../../system/steps/step.js';
import { repeatable } from './ambient.js';
import { bootstrapEnvironment, platformSteps, targetEnvironment } from './environment.js';
import type { Configuration, Setting } from './types.js';

// --enable-bootstrap-only would turn the JIT off. Its C++ only runs when a module is loaded, so it is not optimised.
const withJit: string[] = ['--without-termcap', '--without-ssl', '--disable-sctp', 'CXXFLAGS=-O0'];

/** For a bootstrap that is built apart. It is never shipped, so it is made cheaply. */
export function separateBootstrapArguments({ jit }: Abilities, { bootstrapArgs = [] }: Configuration): string[] {
  const kind = jit ? withJit : ['--enable-bootstrap-only'];
  return [...kind, '--without-javac', '--disable-pgo', 'CFLAGS=-O1', '--cache-file=/dev/null', ...bootstrapArgs];
}

/** The bootstrap works the same either way, and with the target's choice its modules are the target's too, through the cache. */
export function determinismArguments({ args }: Configuration): string[] {
  return args.filter((arg) => /^--(en|dis)able-deterministic-build$/.test(arg));
}

export function configureSeparateBootstrap(
  { tree, abilities, configuration }: Pick<Setting, 'tree' | 'abilities' | 'configuration'>,
  root: string,
): Command {
  const args = [...separateBootstrapArguments(abilities, configuration), ...determinismArguments(configuration)];
  return { file: './configure', cwd: root, args, env: bootstrapEnvironment(tree, root) };
}

/** `bootstrapInTree` is otp_build's way: the tree is configured for the build machine first. `answers` yield to the user's. */
export function planConfigure(
  { tree, configuration }: Pick<Setting, 'tree' | 'configuration'>,
  bootstrapInTree: boolean,
  answers: Environment = {},
): Step[] {
  if (configuration.plans) return platformSteps({ tree, configuration }, configuration.plans.configure, 'all');
  const configure = { file: './configure', cwd: tree.root };
  const bootstrapArgs = ['--cache-file=/dev/null', '--enable-bootstrap-only', ...(configuration.bootstrapArgs ?? [])];
  const bootstrap: Step = {
    id: 'configure-bootstrap',
    title: 'Configure the bootstrap',
    work: [{ ...configure, args: bootstrapArgs, env: bootstrapEnvironment(tree, tree.root) }],
  };
  const env = { ...answers, ...repeatable(configuration.ambient), ...targetEnvironment(tree, configuration) };
  const target: Step = {
    id: 'configure',
    title: `Configure for ${configuration.target}`,
    work: [{ ...configure, args: configuration.args, env }],
  };
  return bootstrapInTree ? [bootstrap, target] : [target];
}
