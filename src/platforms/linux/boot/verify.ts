import { copyFileSync, cpSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { failed, skipped } from '../../../release/checks/check.js';
import type { Verification } from '../../../release/verify.js';
import { verificationOf } from '../../../release/verify.js';
import { shellQuote } from '../../../system/exec/command.js';
import { requireTools } from '../../../system/exec/tools.js';
import { assetPath } from '../../../system/files/assets.js';
import { withScratchFolder } from '../../../system/files/atomic.js';
import { copyPaths } from '../../../system/files/copy.js';
import type { Context } from '../../../system/report/context.js';
import { note } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { execute } from '../../../system/tasks/execute.js';
import { missingPackages } from './depends.js';
import { runGuest } from './guest.js';
import { bootImage } from './image.js';
import { readPackageFile } from './package-file.js';

export interface BootRequest {
  file: string;
  /** An earlier version, which is installed first. */
  older?: string;
  /** A shell command for the guest, and the folder that its files are in. */
  smoke?: { command: string; cwd: string };
  /** How long one step may take. */
  seconds: number;
}

/** In the order in which templates/boot/run.sh reports them. */
const checkNames: string[] = [
  'system',
  'depends',
  'install',
  'upgrade',
  'service',
  'pre-start',
  'rights',
  'epmd',
  'loopback',
  'files',
  'private',
  'smoke',
  'restart',
  'reboot',
  'remove',
];

/** The files under `cwd` that a command names. The guest has no others of this machine's. */
function filesNamedIn({ command, cwd }: NonNullable<BootRequest['smoke']>): string[] {
  const words = (command.match(/[^\s"';|&<>()]+/g) ?? []).filter((word) => !/^\/|(^|\/)\.\.(\/|$)/.test(word));
  return words.filter((word) => existsSync(join(cwd, word)) && statSync(join(cwd, word)).isFile());
}

/** Installs a deb or an rpm on a freshly booted Debian, and takes it through a service's life. */
export async function verifyOnBootedSystem(
  { file, older, smoke, seconds }: BootRequest,
  context: Context,
): Promise<Verification> {
  const subject = await readPackageFile(file, context);
  const old = older === undefined ? undefined : await readPackageFile(older, context);
  const { format, name, machine } = subject;
  if (old && (old.format !== format || old.name !== name || old.machine !== machine)) {
    throw new InputError(`${older} is no earlier version of ${file}`, {
      hint: `give a ${format} named ${name}, for ${machine.target}`,
    });
  }
  await requireTools([machine.qemu], context);
  const image = await execute(bootImage(machine), context);
  const fetching = missingPackages([...subject.depends, ...(old?.depends ?? [])], machine, image);
  const debs = fetching && (await execute(fetching, context));
  const { checks, fault } = await withScratchFolder((job) => {
    const settings = Object.entries({
      format,
      name,
      seconds: String(seconds),
      smoke: smoke?.command ?? '',
      depends: subject.depends.map((choices) => choices.join('|')).join(' '),
    });
    writeFileSync(join(job, 'settings'), settings.map(([key, value]) => `${key}=${shellQuote(value)}\n`).join(''));
    copyFileSync(assetPath('templates/boot/run.sh'), join(job, 'run.sh'));
    copyFileSync(subject.file, join(job, `new.${format}`));
    if (old) copyFileSync(old.file, join(job, `old.${format}`));
    if (debs) cpSync(debs, join(job, 'depends'), { recursive: true });
    mkdirSync(join(job, 'smoke'));
    if (smoke) copyPaths(smoke.cwd, join(job, 'smoke'), filesNamedIn(smoke));
    note(context, `Booting Debian for ${machine.target} in ${machine.qemu.name}`);
    // The longest step has a reboot, a start and the smoke command in it.
    return runGuest(machine, image, job, 3 * seconds, context);
  });
  const unreported = checkNames.filter((each) => !checks.some((check) => check.name === each));
  const rest = unreported.map((each, index) =>
    fault && index === 0
      ? failed(each, fault, "raise --timeout, or see the guest's console with --verbose")
      : skipped(each, 'not reached'),
  );
  return verificationOf([...checks, ...rest].sort((a, b) => checkNames.indexOf(a.name) - checkNames.indexOf(b.name)));
}
