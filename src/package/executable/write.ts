import { writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Bundle } from '../../app/stage.js';
import { digestOf } from '../../system/files/digest.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { Payload } from '../format/payload.js';
import { type ArchiveMember, packArchive } from './archive.js';
import { embed } from './embed.js';
import { compileLauncher, launcherIn } from './launcher.js';
import { type Launching, payloadOf } from './settings.js';

export function requireBundle({ bundle }: Payload): Bundle {
  if (bundle) return bundle;
  throw new InputError('--format exe is for an application', { hint: 'name one with --app' });
}

/** Writes the runtime's launcher, with the members inside it, as `file`. Its folder is scratch space. */
export async function writeExecutable(
  { runtime, source }: Bundle,
  members: ArchiveMember[],
  launching: Launching,
  file: string,
  context: Context,
): Promise<void> {
  const { published } = runtime.provenance;
  const launcher = published ? launcherIn(published) : await compileLauncher(runtime, dirname(file), context);
  const archive = await packArchive(members);
  const folder = `${source.version}-${digestOf(archive).slice(0, 16)}`;
  await writeFile(file, embed(launcher, payloadOf(source.name, folder, launching, archive)), { mode: 0o777 });
}
