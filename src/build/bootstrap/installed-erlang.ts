import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Tree } from '../../otp/tree.js';
import { shellQuote } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { InputError } from '../../system/report/errors.js';
import type { Step } from '../../system/steps/step.js';

const question: string = `
  Missing = [A || A <- [compiler, parsetools, sasl, syntax_tools, asn1, snmp], not is_list(code:lib_dir(A))],
  io:format("~s~n~ts/erts-~s~n~w~n", [erlang:system_info(otp_release), code:root_dir(), erlang:system_info(version), Missing]),
  halt().`;

export async function checkInstalled(erl: string, { major, root }: Tree): Promise<void> {
  const { stdout, exitCode } = await attempt(erl, ['-noinput', '-eval', question], { timeout: 30_000 });
  const [release = '', erts = '', missing] = stdout.split('\n');
  const refuse = (problem: string): InputError =>
    new InputError(`--bootstrap: ${erl} ${problem}`, {
      hint: `give a complete Erlang/OTP ${major}, or leave --bootstrap out`,
    });
  if (exitCode !== 0) throw refuse('does not start');
  if (Number(/\d+/.exec(release)?.[0]) !== major) throw refuse(`is OTP ${release}, but the tree is OTP ${major}`);
  if (missing !== '[]') throw refuse(`lacks the applications ${missing}`);
  const needsYcf = existsSync(join(root, 'erts/emulator/utils/find_cross_ycf'));
  if (needsYcf && !existsSync(join(erts, 'bin/yielding_c_fun'))) throw refuse('lacks the program yielding_c_fun');
}

/** Scripts in the tree's `bootstrap/bin` stand for the installed programs, so that plain make finds them too. */
export async function installedBootstrapStep(erl: string, tree: Tree): Promise<Step> {
  await checkInstalled(erl, tree);
  const perform = async (): Promise<void> => {
    for (const name of ['erl', 'erlc', 'escript']) {
      const script = `#!/bin/sh\nexec ${shellQuote(join(dirname(erl), name))} "$@"\n`;
      writeAtomically(join(tree.root, 'bootstrap/bin', name), script, 0o755);
    }
  };
  const work = [{ describe: `point ${tree.root}/bootstrap/bin at ${dirname(erl)}`, perform }];
  return { id: 'bootstrap', title: 'Use the installed Erlang', work };
}
