import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../system/exec/process.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { StepError } from '../../system/report/errors.js';

/** The programs of a bootstrap, by the folder of it that each is started from. */
export const programs: Record<'bin' | 'emulator', string[]> = {
  bin: ['erlc', 'escript'],
  emulator: ['beam.smp', 'erlexec', 'erl_child_setup', 'inet_gethost'],
};

/** A start script that works wherever the `bootstrap` folder is. */
export function placeStartScript(root: string): void {
  writeAtomically(join(root, 'bootstrap/bin/erl'), readFileSync(assetPath('templates/erlc/bootstrap-erl.sh')), 0o755);
}

const trial: string = '{ok, _, _} = compile:forms([{attribute, 1, module, trial}]), timer:sleep(50), halt().';

/** The bootstrap must compile, and in silence, since OTP's makefiles take all that erl prints for its answer. */
export async function requireWorking(root: string): Promise<void> {
  const args = ['-noinput', '-boot', 'start_clean', '-eval', trial];
  const options = { cwd: root, env: { ERL_CRASH_DUMP_SECONDS: '0' }, timeout: 120_000 };
  const { exitCode, signal, stdout, stderr } = await attempt(join(root, 'bootstrap/bin/erl'), args, options);
  if (exitCode === 0 && stdout === '') return;
  const said = JSON.stringify(`${stdout}${stderr}`.trim().slice(0, 200));
  throw new StepError(`it prints ${said} and ends with ${signal ?? `status ${exitCode}`}`);
}
