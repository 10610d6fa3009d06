import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatTerm } from '../../readers/terms/read.js';
import { showCommand } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { explain, note } from '../../system/report/context.js';
import type { Launcher } from '../launch/types.js';
import { watchErl } from '../launch/watch.js';
import type { Release } from '../layout/read.js';
import { judgeAbsence } from './capabilities.js';
import { type Check, failed, passed, skipped } from './check.js';
import { findNifs } from './nifs.js';
import type { Exercise, Subject, VerifyPlatform } from './subject.js';
import { type RuntimeCheck, runtimeChecks } from './table.js';

export const defaultTimeout: number = 120;

const startDriver: string =
  '[Folder | Names] = init:get_plain_arguments(), ok = file:set_cwd(Folder), ' +
  "{ok, _} = file:script('driver.eval', erl_eval:add_binding('Names', Names, erl_eval:new_bindings())), halt().";

function inputFor(release: Release, launcher: Launcher): string {
  const { libraries, modules } = findNifs(release);
  const values = {
    erts_version: release.ertsVersion,
    files_folder: launcher.listable ?? '.',
    libraries,
    nif_modules: modules.map((atom) => ({ atom })),
  };
  return `${formatTerm(Object.entries(values).map(([atom, value]) => ({ tuple: [{ atom }, value] })))}.\n`;
}

function verdict({ name, judge, capability, fix }: RuntimeCheck, status: string, text: string, of: Subject): Check {
  if (status === 'ok') return judge ? judge(text, of) : passed(name, text);
  return status === 'absent' && capability ? judgeAbsence(name, text, capability, of) : failed(name, text, fix);
}

/** Runs the checks in one emulator. One that crashes or hangs it fails, and a new emulator takes the rest. */
function runRuntimeChecks(
  subject: Subject,
  lacks: VerifyPlatform['lacks'],
  launcher: Launcher,
  idleSeconds: number,
  context: Context,
): Promise<Check[]> {
  const { release } = subject;
  note(context, `Checking ${release.root} on ${launcher.label}`);
  const results = new Map(
    runtimeChecks.map(({ name, settled }) => [name, lacks[name] ? skipped(name, lacks[name]) : settled?.(subject)]),
  );
  const pending = (): RuntimeCheck[] => runtimeChecks.filter(({ name }) => results.get(name) === undefined);
  const onLine = (line: string): boolean => {
    const [, name, status = '', text = ''] = /^otp-cross (\S+) (\w+) (.*)/.exec(line) ?? [];
    const check = pending().find((each) => each.name === name);
    if (line !== '') explain(context, line);
    const detail = name === 'boot' && status === 'ok' ? `${text}, run by ${launcher.label}` : text;
    if (check) results.set(check.name, verdict(check, status, detail, subject));
    return check !== undefined;
  };
  return withScratchFolder(async (cwd) => {
    cpSync(assetPath('templates', 'verify'), cwd, { recursive: true });
    writeFileSync(join(cwd, 'input'), inputFor(release, launcher));
    const folder = await launcher.share(cwd);
    while (pending().length > 0 && results.get('boot')?.status !== 'failed') {
      const names = pending().map(({ name }) => name);
      const command = { ...launcher.erl(['-noinput', '-eval', startDriver, '-extra', folder, ...names]), cwd };
      explain(context, `$ ${showCommand(command)}`);
      const ending = await watchErl(command, { idleSeconds, onLine });
      const [last] = pending();
      if (last) results.set(last.name, failed(last.name, ending));
    }
    return runtimeChecks.map(({ name }) => results.get(name) ?? skipped(name, 'the release does not boot'));
  });
}

/** The checks of OTP itself. `seconds` is how long one may take. */
export function runtimeExercise(
  subject: Subject,
  { lacks }: VerifyPlatform,
  launch: (work: (launcher: Launcher) => Promise<Check[]>) => Promise<Check[]>,
  seconds: number,
  context: Context,
): Exercise {
  return {
    run: () => launch((launcher) => runRuntimeChecks(subject, lacks, launcher, seconds, context)),
    skip: (cause) => runtimeChecks.map(({ name }) => skipped(name, cause)),
  };
}
