// A release tarball has all but a few of its beams, so it needs no emulator for the build machine. Its bootstrap is
// those beams and a copy of the target's emulator, which runs as it is or under QEMU.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readElf } from '../../readers/elf/read.js';
import { shellQuote } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { InputError } from '../../system/report/errors.js';
import type { Action, Step } from '../../system/steps/step.js';
import { jitFlags } from '../../target/jit.js';
import { findRunner } from '../../target/runner.js';
import { oldestCpuOf } from '../../toolchain/conf/cpu.js';
import { libraryRootsOf } from '../../toolchain/library-roots.js';
import { bootstrapEnvironment } from '../plan/environment.js';
import type { Setting } from '../plan/types.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';
import { placeStartScript, programs, requireWorking } from './programs.js';

/** The emulator's makefile runs one C program of the bootstrap, and asks an escript where that is. */
export function emulatorToolsStep({ tree, make }: Setting): Step {
  const standIn: Action = {
    describe: `put stand-ins for erl, erlc and escript in ${tree.root}/bootstrap/bin`,
    perform: async (): Promise<void> => {
      const script = readFileSync(assetPath('templates/erlc/no-erlang.sh'));
      for (const name of ['erl', ...programs.bin])
        writeAtomically(join(tree.root, 'bootstrap/bin', name), script, 0o755);
    },
  };
  const args = ['-f', assetPath('templates/make/yielding-c-fun.mk'), 'bootstrap/bin/yielding_c_fun'];
  const compile = { file: make, args, cwd: tree.root, env: bootstrapEnvironment(tree, tree.root) };
  const wanted = existsSync(join(tree.root, 'erts/lib_src/yielding_c_fun'));
  return { id: 'tools', title: "Build the emulator's generators", work: wanted ? [standIn, compile] : [standIn] };
}

// What OTP's own bootstrap has. A module of any other application must not be found at compile time.
const ofBootstrap: RegExp =
  /^lib\/(kernel|stdlib|compiler|parsetools|sasl|asn1|syntax_tools|snmp|wx|public_key|runtime_tools|xmerl|common_test)\/(ebin\/[^/]+\.beam|include\/[^/]+\.hrl)$/;

/** Gives the tree a bootstrap from its beams and its emulator. It throws if this machine cannot run that. */
export async function useTargetEmulator(session: Session): Promise<void> {
  const { tree, context } = session;
  const { conf, configuration } = requestOf(session);
  const [built, bootstrap] = [join(tree.root, 'bin', configuration.target), join(tree.root, 'bootstrap')];
  const emulator = readElf(join(built, 'beam.smp'));
  if (!emulator) throw new InputError('it is not an ELF program');
  // QEMU's default aarch64 CPU has pointer authentication, which is slow to emulate.
  const runner = await findRunner(emulator, { roots: await libraryRootsOf(conf), cpu: oldestCpuOf(conf) }, context);
  const jit = runner.kind === 'native' ? '' : jitFlags(emulator.path);
  for (const [place, names] of Object.entries(programs)) {
    const present = names.filter((name) => existsSync(join(built, name)));
    copyPaths(built, join(bootstrap, 'emulator/lib'), present);
    for (const name of present) {
      const start = runner.words(readElf(join(built, name)) ?? emulator).map(shellQuote);
      const lines = [
        '#!/bin/sh',
        ...(name === 'erlexec' && jit ? [`export ERL_AFLAGS=${shellQuote(jit)}" $ERL_AFLAGS"`] : []),
        ['exec', ...start, `"\${0%/*}/../emulator/lib/${name}" "$@"\n`].join(' '),
      ];
      writeAtomically(join(bootstrap, place, name), lines.join('\n'), 0o755);
    }
  }
  placeStartScript(tree.root);
  const { sources, prebuilt } = inventoryOf(session);
  const libraries = [...sources.keys(), ...prebuilt.keys()].filter((path) => ofBootstrap.test(path));
  copyPaths(tree.root, bootstrap, libraries);
  await requireWorking(tree.root);
}
