import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseTerms } from '../../readers/terms/parse.js';
import { atomOf, listOf, tupleOf } from '../../readers/terms/read.js';
import { type Check, failed, firstFew, passed, skipped } from '../../release/checks/check.js';
import type { Exercise } from '../../release/checks/subject.js';
import type { Launcher } from '../../release/launch/types.js';
import { watchErl } from '../../release/launch/watch.js';
import type { Release } from '../../release/layout/read.js';
import type { Command } from '../../system/exec/command.js';
import { assetPath } from '../../system/files/assets.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import type { ServicePlatform } from '../runtime/platform.js';
import { readManifest } from '../source/manifest.js';
import { remoteScript } from './script.js';
import type { Smoke } from './smoke.js';
import { runSmoke } from './smoke.js';

// templates/service/booted.script prints this.
const bootedMark: string = 'otp-cross-booted ';

function skipAll(smoke: Smoke | undefined, cause: string): Check[] {
  return ['boot', 'modules', ...(smoke ? ['smoke'] : []), 'stop'].map((name) => skipped(name, cause));
}

function bootChecks(report: string, label: string): Check[] {
  const [started, count, unloadable] = tupleOf(parseTerms(report)[0]);
  const [names, broken] = [started, unloadable].map((list) => listOf(list).flatMap((term) => atomOf(term) ?? [])) as [
    string[],
    string[],
  ];
  return [
    passed('boot', `started ${names.join(', ')} on ${label}`),
    broken.length === 0
      ? passed('modules', `all ${count} modules load`)
      : failed('modules', `${firstFew(broken)} cannot be loaded`, 'check that their NIFs are built for the target'),
  ];
}

/** The report is nothing if the node ends without one. */
function watchNode(
  command: Command,
  idleSeconds: number,
): { report: Promise<string | undefined>; ending: Promise<string> } {
  let give: (report: string) => void;
  const reported = new Promise<string>((resolve) => (give = resolve));
  const onLine = (line: string): boolean => {
    if (line.startsWith(bootedMark)) give(line.slice(bootedMark.length));
    return line.startsWith(bootedMark);
  };
  const ending = watchErl(command, { idleSeconds, onLine });
  return { report: Promise.race([reported, ending.then(() => undefined)]), ending };
}

/** Boots a bundle with its own start command, runs the user's smoke command against it, and stops it. */
async function bootAndStop(
  release: Release,
  service: ServicePlatform,
  smoke: Smoke | undefined,
  seconds: number,
  launcher: Launcher,
): Promise<Check[]> {
  const manifest = readManifest(release.root);

  const script = service.scriptRunner(release, manifest, launcher);
  const args = [
    'start',
    '-run',
    'file',
    'eval',
    await launcher.share(assetPath('templates', 'service', 'booted.script')),
  ];
  const command = script?.(manifest.control, args) ?? remoteScript(launcher, manifest.control, args);

  return withScratchFolder(async (cwd) => {
    const stopFile = join(cwd, '.stop');
    const env = { ...command.env, ...(script && { OTP_CROSS_STOP: await launcher.share(stopFile) }) };
    const node = watchNode({ ...command, cwd, env }, smoke ? 2 * seconds : seconds);
    const report = await node.report;
    if (report === undefined) {
      const fix = 'check sys.config and vm.args, and that the ports which it opens are free on this machine';
      return [failed('boot', await node.ending, fix), ...skipAll(smoke, 'it did not boot').slice(1)];
    }
    const checks = bootChecks(report, launcher.label);
    if (smoke && script === undefined) checks.push(skipped('smoke', 'it cannot be run on a remote machine'));
    if (smoke && script) checks.push(await runSmoke(smoke, manifest.commands, script, seconds));
    writeFileSync(stopFile, '');
    const ending = await node.ending;
    const clean = /exited with status 0(:|$)/.test(ending);
    return [...checks, clean ? passed('stop', 'init:stop() ended it with status 0') : failed('stop', ending)];
  });
}

/** The checks of an application's bundle. `seconds` is how long one may take. */
export function applicationExercise(
  release: Release,
  service: ServicePlatform,
  smoke: Smoke | undefined,
  seconds: number,
): Exercise {
  return {
    run: (launcher) => bootAndStop(release, service, smoke, seconds, launcher),
    skip: (cause) => skipAll(smoke, cause),
  };
}
