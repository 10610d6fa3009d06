// Work that a case cannot do without, timed with no otp-cross code.
import { availableParallelism } from 'node:os';
import { $, fs, glob, path } from 'zx';
import { build } from './source.mjs';

const requestOf = (tree) => fs.readJsonSync(path.join(tree, '.otp-cross/state.json')).request;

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

/** Node.js asks for the status of each source, result and system header of a built tree, from a list. */
export function statusAlone(tree, list, runs) {
  const under = (cwd) => glob('**', { cwd, dot: true, onlyFiles: false, absolute: true, followSymbolicLinks: false });
  const prepare = async () => {
    // A fresh checkout has this only once ./build has run.
    const { listTree } = await import('../../dist/build/tracking/inventory.js');
    const own = [...listTree(tree).keys()].map((file) => path.join(tree, file));
    const headers = await Promise.all(requestOf(tree).toolchain.headerFolders.map(under));
    fs.writeJsonSync(list, [...new Set([...own, ...headers.flat()])]);
  };
  const script = 'for (const path of require(process.argv[1])) fs.lstatSync(path)';
  return {
    cwd: tree,
    program: process.execPath,
    prepare,
    commands: Array(runs).fill(['-e', script, list]),
    median: true,
  };
}
