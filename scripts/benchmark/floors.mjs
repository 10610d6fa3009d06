// Work that a case cannot do without, timed with no otp-cross code.
import { availableParallelism } from 'node:os';
import { $, fs, glob, path } from 'zx';

const requestOf = (tree) => fs.readJsonSync(path.join(tree, '.otp-cross/state.json')).request;

/** The target's own configure, and the C code of erl_interface and the emulator, in the tree that otp_build has built. */
export function compilingAlone(stock, ours) {
  const configuration = () => requestOf(ours).configuration;
  const make = (...goals) => ['make', `-j${availableParallelism()}`, `TARGET=${configuration().target}`, ...goals];
  return {
    cwd: stock,
    program: 'env',
    env: { ERTS_SKIP_DEPEND: 'true', PATH: `${stock}/bootstrap/bin:${process.env.PATH}` },
    prepare: () => $({ cwd: stock })`find erts lib/erl_interface -path ${`*/${configuration().target}/*.[oa]`} -delete`,
    commands: () => [
      ['./configure', ...configuration().args],
      make('-C', 'erts/emulator', 'generate'),
      make('erl_interface', 'emulator'),
    ],
    floor: true,
  };
}

/** Node.js asks for the status of each source, result and system header of a built tree, from a list. */
export function statusAlone(tree, list) {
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
    commands: Array(11).fill(['-e', script, list]),
    median: true,
  };
}
