import { parseTerms } from '../../readers/terms/parse.js';
import { atomOf, listOf, tupleOf } from '../../readers/terms/read.js';
import { type Check, failed, firstFew, passed, skipped } from '../../release/checks/check.js';
import type { BootRequest } from './request.js';
import type { Trial, TrialPlan } from './trial.js';
import { missingVariables } from './variables.js';

export const writesFix: string =
  'have it write under $HOME, which is the data folder of the service; a library has a setting for that, as tzdata has data_dir';

export const networkSetting: string = 'set app.verify.network to "host", or add --verify-network host';

const noNetwork: RegExp =
  /econnrefused|enetunreach|ehostunreach|eaddrnotavail|nxdomain|connection refused|non-existing domain/i;

/** What a node's own words point to. */
function fixFor(output: string, { network }: BootRequest): string | undefined {
  if (network !== 'host' && noNetwork.test(output)) {
    return `it has no network here; to let it reach real services, ${networkSetting}`;
  }
  if (output.includes('eaddrinuse')) return 'free the port that it opens, or give it another with app.verify.env';
  if (/eacces|erofs|permission denied|read-only file system/i.test(output)) {
    return 'it runs unprivileged, as the service will: give it app.service.writablePaths for its files, or capabilities for a port below 1024';
  }
  return output.includes('enoent')
    ? "it sees none of this machine's data: have it make what it needs in its data folder"
    : undefined;
}

export function skipAll({ smoke }: BootRequest, cause: string, fix?: string): Check[] {
  return ['boot', 'modules', ...(smoke ? ['smoke'] : []), 'stop'].map((name) => skipped(name, cause, fix));
}

/** The first lines and the last, which fit on a screen with the rest of an error. */
function excerpt(lines: string[]): string[] {
  const shown = lines.length > 13 ? [...lines.slice(0, 9), '... (--verbose shows all)', ...lines.slice(-3)] : lines;
  return shown.map((line) => (line.length > 240 ? `${line.slice(0, 240)}...` : line));
}

function ending({ exitCode }: Trial, seconds: number): string {
  return exitCode === undefined ? `the node gave no answer in ${seconds} s` : `the node exited with status ${exitCode}`;
}

function bootFailure(trial: Trial, { release, request, readOnly }: TrialPlan, writes: string[]): Check {
  const [cause, output] = [ending(trial, request.seconds), trial.output.join('\n')];
  if (readOnly) return failed('boot', `${cause} when it could not write ${firstFew(writes)} in its release`, writesFix);
  const missing = missingVariables(release, trial.env, output);
  if (missing.length > 0) {
    const names = missing.slice(0, 20).map(({ name }) => name);
    const files = [...new Set(missing.map(({ file }) => file))];
    return failed(
      'boot',
      `${cause}, and nothing sets ${names.join(', ')} for ${files.join(' and ')}`,
      `set ${names.join(', ')} in app.verify.env or with --verify-env, for verification alone; or in app.service.env, to be packaged`,
    );
  }
  const fix = fixFor(output, request);
  const usual = trial.exitCode === undefined ? 'give it longer with --timeout' : 'mend what the node reports';
  return failed('boot', cause, fix ?? usual);
}

/** The checks of a trial. `writes` are the paths of its release that the application writes when it can. */
export function checksOf(trial: Trial, plan: TrialPlan, writes: string[]): Check[] {
  const output = excerpt(trial.output);
  if (trial.report === undefined) {
    return [{ ...bootFailure(trial, plan, writes), output }, ...skipAll(plan.request, 'it did not boot').slice(1)];
  }
  const [started, count, unloadable] = tupleOf(parseTerms(trial.report)[0]);
  const [names = [], broken = []] = [started, unloadable].map((list) =>
    listOf(list).flatMap((term) => atomOf(term) ?? []),
  );
  const tried = writes.length > 0 ? `, though it writes ${firstFew(writes)} in its release where it can` : '';
  return [
    passed('boot', `started ${names.join(', ')} on ${trial.label}${tried}`),
    broken.length === 0
      ? passed('modules', `all ${count} modules load`)
      : failed('modules', `${firstFew(broken)} cannot be loaded`, 'check that their NIFs are built for the target'),
    ...(trial.smoke ? [trial.smoke] : []),
    trial.exitCode === 0
      ? passed('stop', 'init:stop() ended it with status 0')
      : { ...failed('stop', ending(trial, plan.request.seconds)), output },
  ];
}
