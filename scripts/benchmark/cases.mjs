import { availableParallelism } from 'node:os';
import { $, fs, path } from 'zx';
import { compilingAlone } from './floors.mjs';
import { withWarmServer } from './server.mjs';
import { build } from './source.mjs';

const erlEdit = ['lib/mnesia/src/mnesia_loader.erl', '%% edited\n'];
const cEdit = ['erts/emulator/beam/erl_bif_lists.c', 'int edited_for_the_benchmark;\n'];
const runs = 11;

function casesOfTarget(target, other, otp, source, at) {
  const conf = path.join(path.dirname(build), 'xcomp', `${target}.conf`);
  const named = (text) => `${target}: ${text}`;
  const cacheOf = (name) => ({ OTP_CROSS_CACHE: at(`${name}.cache`) });

  /** From configure to release, in a fresh copy of the source. */
  const whole = (text, folder, program, env, before = async () => {}) => {
    const [cwd, release] = [at(`${target}-${folder}`), at(`${target}-${folder}.release`)];
    const commands = [
      ['configure', `--xcomp-conf=${conf}`],
      ['boot', '-a'],
      ['release', '-a', release],
    ];
    const prepare = () => $`rm -rf ${cwd} ${release} && cp -a ${source} ${cwd}`.then(before);
    return { name: named(text), against: named('otp_build'), cwd, release, program, env, commands, prepare };
  };
  /** `boot -a` in a tree that has been built, each time after a new edit. */
  const again = (text, { cwd, program, env }, edit) => {
    const beforeEach = () => edit && fs.appendFileSync(path.join(cwd, edit[0]), edit[1]);
    return {
      name: named(text),
      cwd,
      program,
      env,
      commands: Array(runs).fill(['boot', '-a']),
      beforeEach,
      median: true,
    };
  };
  const emptied = (name) => () => $`rm -rf ${at(`${name}.cache`)}`;

  const stock = {
    ...whole('otp_build', 'stock', './otp_build', { MAKEFLAGS: `-j${availableParallelism()}` }),
    against: undefined,
    share: 1,
  };
  const hasJit = /^(aarch64|x86_64)$/.test(target);
  // An official tarball has its modules compiled, so otp_build has less to do and there is less to save.
  const [cold, warm] = fs.existsSync(path.join(source, 'prebuilt.files')) ? [hasJit ? 0.6 : 0.55, 0.02] : [0.5, 0.01];
  const empty = { ...whole('empty cache', 'empty', build, cacheOf(target), emptied(target)), goal: cold };
  const same = { ...whole('same conf, fresh tree', 'same', build, cacheOf(target)), goal: warm };
  const remote = whole('new machine, warm server', 'remote', build, cacheOf('remote'), emptied('remote'));
  const copyCache = () => emptied('further')().then(() => $`cp -a ${at(`${other}.cache`)} ${at('further.cache')}`);
  const further = {
    ...whole(`after ${other}`, 'further', build, cacheOf('further'), copyCache),
    goal: hasJit ? 0.35 : 0.25,
  };
  const ship = (text) => ({
    name: named(text),
    cwd: at(`${target}-ship`),
    program: build,
    env: { ...cacheOf(target), ERL_TOP: undefined },
    commands: [['ship', '--target', target, ...otp]],
  });
  const firstShip = { ...ship('ship'), prepare: () => fs.emptyDirSync(at(`${target}-ship`)) };
  const pair = (text, goal, edit) => [
    again(`otp_build, ${text}`, stock, edit),
    { ...again(text, empty, edit), against: named(`otp_build, ${text}`), goal },
  ];
  const floor = {
    ...compilingAlone(source, at(`${target}-floor`), conf, at(`${other}-empty`)),
    name: named('floor, a further target'),
    against: stock.name,
    share: further.goal,
  };
  return {
    filling: { ...empty, name: named('filling a cache'), against: undefined, goal: undefined },
    long: [stock, empty, ...(other ? [further, floor] : [])],
    short: [
      [same],
      [{ ...remote, goal: 0.05, around: (time) => withWarmServer(at(`${target}.cache`), at('server'), time) }],
      pair('nothing changed'),
      pair('an .erl edited', 0.5, erlEdit),
      pair('a .c edited', 0.5, cEdit),
    ],
    ship: [firstShip, { ...ship('ship again'), against: firstShip.name, goal: 0.01 }],
  };
}

/**
 * Every case, in groups that take turns. In this order each finds the trees and caches that it needs. A further target
 * follows the one before it in the list, and the first the last.
 */
export function casesFor(targets, otp, source, at) {
  const several = targets.length > 1;
  const all = targets.map((target, index) =>
    casesOfTarget(target, several ? targets.at(index - 1) : undefined, otp, source, at),
  );
  return [
    ...(several ? [[all.at(-1).filling]] : []),
    ...all.flatMap(({ long, short }) => [long, ...short]),
    ...all.flatMap(({ ship }) => ship.map((each) => [each])),
  ];
}
