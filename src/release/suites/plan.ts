import { join } from 'node:path';
import type { Built } from '../../build/boot/make.js';
import type { Tree } from '../../otp/tree.js';
import type { Command, Environment } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Action, Step } from '../../system/steps/step.js';
import { compilerOf } from '../../toolchain/conf/compiler.js';
import type { Conf } from '../../toolchain/conf/types.js';
import type { Suite, TestFolder } from './choose.js';

/** One folder of tests. Without `modules`, all of it is wanted. */
export interface Wanted extends TestFolder {
  suites: Suite[];
  modules?: string[];
}

const testServer: string = 'lib/common_test/test_server';
const xcompFile: string = 'otp-cross.conf';

/** The bootstrap lacks most applications, and suites include their headers. */
function librariesOf({ root }: Tree): Environment {
  return { ERL_LIBS: join(root, 'lib'), ERLC_EMULATOR: undefined };
}

/** otp_build's `tests`, or only the chosen modules of it. */
export function planRelease({ tree, make, env }: Built, dir: string, folders: Wanted[]): Step[] {
  const release = (...variables: string[]): Command => ({
    ...make([`TESTSUITE_ROOT=${dir}`, ...variables, 'release_tests']),
    env: { ...env, ...librariesOf(tree) },
  });
  const chosen = folders.flatMap(({ source, modules }) =>
    modules ? release(`TEST_DIRS=${source}`, `MODULES=${modules.join(' ')}`) : [],
  );
  const work = chosen.length > 0 ? [release(`TEST_DIRS=${testServer}`), ...chosen] : [release()];
  return [{ id: 'release-tests', title: 'Release the tests', work }];
}

/** ts reads a conf line by line, not as sh does. So its conf gets only the triplets, and the rest goes by environment. */
function toolEnvironment(conf: Conf): Environment {
  const { cc, cflags, ldflags } = compilerOf(conf);
  const { AR, LD, RANLIB } = conf.variables;
  return { CC: cc.join(' '), CFLAGS: cflags.join(' '), LDFLAGS: ldflags.join(' '), AR, LD, RANLIB };
}

function writeXcompFile({ host, build = 'guess' }: Conf, path: string): Action {
  return {
    describe: `write the triplets to ${path}`,
    perform: async (): Promise<void> => writeAtomically(path, `erl_xcomp_host=${host}\nerl_xcomp_build=${build}\n`),
  };
}

/** Section 4.3 of OTP's cross-compilation manual, and then the Erlang side of the chosen suites. */
export function planCompilation({ tree, conf, env }: Built, dir: string, folders: Wanted[]): Step[] {
  const server = join(dir, 'test_server');
  const bin = join(tree.root, 'bootstrap/bin');
  const own = { ...env, ...librariesOf(tree), PATH: `${bin}:${env.PATH ?? process.env.PATH}` };
  const erl = (call: string, args: string[], cwd: string = server, added: Environment = {}): Command => ({
    file: join(bin, 'erl'),
    args: ['-noinput', '-pa', server, '-s', 'otp_cross_suites', call, '-extra', ...args],
    cwd,
    env: { ...own, ...added },
  });
  const helpers = ['suites', 'events', 'hook'].map((name) => assetPath('templates/suites', `otp_cross_${name}.erl`));
  const install = conf.host
    ? [writeXcompFile(conf, join(server, xcompFile)), erl('install', [xcompFile], server, toolEnvironment(conf))]
    : [erl('install', [], server, toolEnvironment(conf))];
  const dataFolders = folders.flatMap(({ released, modules = ['*'] }) =>
    modules.map((module) => `../${released}/${module}_data`),
  );
  const compile = folders.flatMap(({ released, suites }) =>
    suites.length > 0
      ? erl(
          'compile',
          suites.map(({ name }) => name),
          join(dir, released),
        )
      : [],
  );
  return [
    {
      id: 'install-tests',
      title: 'Configure the tests',
      work: [{ file: join(bin, 'erlc'), args: helpers, cwd: server, env: own }, ...install],
    },
    { id: 'native-tests', title: "Compile the suites' native parts", work: [erl('make_native', dataFolders)] },
    ...(compile.length > 0 ? [{ id: 'compile-tests', title: 'Compile the suites', work: compile }] : []),
  ];
}
