import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { writeArchive } from '../../../package/format/archive.js';
import type { Check } from '../../../release/checks/check.js';
import { showCommand } from '../../../system/exec/command.js';
import { start } from '../../../system/exec/start.js';
import { withScratchFolder } from '../../../system/files/atomic.js';
import type { Context } from '../../../system/report/context.js';
import { explain, note } from '../../../system/report/context.js';
import type { Image } from './image.js';
import type { Machine } from './machines.js';

/** What a guest said. */
export interface Transcript {
  checks: Check[];
  /** Why it did not get to its end, if it did not. */
  fault?: string;
}

function qemuArguments({ flags, disk, console: device }: Machine, image: Image, job: string): string[] {
  // What the guest writes lasts through a reboot, and is gone when QEMU ends.
  const drives = [image.disk, job].flatMap((file, index) => [
    ...['-drive', `if=none,id=disk${index},format=raw,snapshot=on,file=${file.replaceAll(',', ',,')}`],
    ...['-device', `${disk},drive=disk${index}`],
  ]);
  return [
    ...flags,
    ...['-accel', 'tcg', '-m', '1536', '-nic', 'none', '-display', 'none', '-monitor', 'none', '-serial', 'stdio'],
    ...['-kernel', image.kernel, '-initrd', image.initramfs, ...drives],
    ...[
      '-append',
      `console=${device} quiet loglevel=1 cryptomgr.notests mitigations=off systemd.show_status=0 systemd.default_timeout_start_sec=600`,
    ],
  ];
}

/** Boots a machine that runs `run.sh` of the folder `job`, and collects what that reports. It may be silent for `seconds`. */
export function runGuest(
  machine: Machine,
  image: Image,
  job: string,
  seconds: number,
  context: Context,
): Promise<Transcript> {
  return withScratchFolder(async (work) => {
    const archive = join(work, 'job.tar');
    await writeArchive(archive, { folder: job, members: ['.'], epoch: 0 });
    const args = qemuArguments(machine, image, archive);
    explain(context, `$ ${showCommand({ file: machine.qemu.name, args })}`);
    const { child, outcome, stop } = start(machine.qemu.name, args, {
      env: { TMPDIR: work },
      signal: context.signal,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const checks: Check[] = [];
    let last: string[] = [];
    let ending: string | undefined = 'the guest stopped';
    const timer = setTimeout(() => {
      ending = `the guest said nothing for ${seconds} s`;
      stop();
    }, seconds * 1000);
    const hear = (line: string): void => {
      const [, name, status, detail = ''] = /@@ (\S+) (passed|failed|skipped) (.*)/.exec(line) ?? [];
      if (name) {
        checks.push({ name, status: status as Check['status'], detail: detail.trim() });
        note(context, `${name}: ${status}`);
        timer.refresh();
      } else if (line.includes('@@ end')) {
        ending = undefined;
        stop();
      } else if (line.trim()) {
        explain(context, line);
        last = [...last.slice(-3), line.replace(/\p{Cc}/gu, '').slice(0, 200)];
      }
    };
    for (const stream of [child.stdout, child.stderr]) createInterface({ input: stream as Readable }).on('line', hear);
    await outcome.finally(() => clearTimeout(timer));
    return { checks, fault: ending && [ending, ...last].join(' | ') };
  });
}
