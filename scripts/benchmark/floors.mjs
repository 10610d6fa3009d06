// Work that a case cannot do without, timed with no otp-cross code.
import { availableParallelism } from 'node:os';
import { $ } from 'zx';
import { build } from './source.mjs';

/** What OTP's makefiles need in order to run alone, with the bootstrap of the tree `built`. */
const makeEnvironment = (built) => ({ ERTS_SKIP_DEPEND: 'true', PATH: `${built}/bootstrap/bin:${process.env.PATH}` });
const makeFor = (target, ...goals) => ['make', `-j${availableParallelism()}`, `TARGET=${target}`, ...goals];

/** The target's own configure, and the C code of erl_interface and the emulator, with the bootstrap of the tree `built`. */
export function compilingAlone(source, cwd, conf, built) {
  let planned;
  const prepare = async () => {
    await $`rm -rf ${cwd} && cp -a ${source} ${cwd}`;
    const env = { ...process.env, ERL_TOP: cwd };
    const { stdout } = await $({ cwd, env, quiet: true })`${build} configure --xcomp-conf=${conf} --dry-run --json`;
    planned = JSON.parse(stdout);
  };
  const make = (...goals) => makeFor(planned.target, ...goals);
  return {
    cwd,
    program: 'env',
    env: makeEnvironment(built),
    prepare,
    commands: () => [
      ['./configure', ...planned.configureArgs],
      make('-C', 'erts/emulator', 'generate'),
      // Some releases copy sources from erts in this goal.
      make('-C', 'lib/erl_interface/src', 'depend'),
      make('erl_interface', 'emulator'),
    ],
    floor: true,
  };
}
