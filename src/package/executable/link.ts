import { statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Bundle } from '../../app/stage.js';
import { compilerVariables, confOf } from '../../release/runtime/variables.js';
import { fetchDebianSource } from '../../system/debian/source.js';
import { attempt, run } from '../../system/exec/process.js';
import { requireTools } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { digestOfFile } from '../../system/files/digest.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { environmentOf } from '../../toolchain/conf/compiler.js';
import { toolsFor } from '../../toolchain/tools.js';
import type { Payload } from '../format/payload.js';
import type { ArchiveMember } from './archive.js';
import { writeEmbeddedArchive } from './archive.js';
import type { Launching } from './settings.js';
import { settingsHeader } from './settings.js';

// One gigabyte is far inside what 32-bit programs, and the PE format, can hold.
const largestArchive: number = 2 ** 30;
const inflater: string[] = ['inflate.c', 'inftrees.c', 'inffast.c', 'zutil.c', 'adler32.c'];

export function requireBundle({ bundle }: Payload): Bundle {
  if (bundle) return bundle;
  throw new InputError('--format exe is for an application', { hint: 'name one with --app' });
}

/** Links a launcher of templates/exe, with the members inside it, as `file`. Its folder is scratch space. */
export async function linkExecutable(
  payload: Payload,
  launcher: string,
  members: ArchiveMember[],
  launching: Launching,
  file: string,
  context: Context,
): Promise<void> {
  const { runtime, source } = requireBundle(payload);
  const cwd = dirname(file);
  await writeEmbeddedArchive(members, join(cwd, 'archive'));
  const { size } = statSync(join(cwd, 'archive'));
  if (size > largestArchive)
    throw new InputError('an executable can hold at most 1 GiB, packed', { hint: 'use another format' });
  const folder = `${source.version}-${digestOfFile(join(cwd, 'archive')).slice(0, 16)}`;
  writeFileSync(join(cwd, 'settings.h'), settingsHeader(source.name, folder, size, launching));
  const notExecutable = runtime.elf ? '.section .note.GNU-stack,"",%progbits\n' : '';
  writeFileSync(
    join(cwd, 'archive.s'),
    `.section ${runtime.elf ? '.rodata' : '.rdata'}\n.globl archive\narchive:\n.incbin "archive"\n${notExecutable}`,
  );

  const conf = confOf(runtime, runtime.provenance);
  await requireTools(toolsFor(conf, undefined, false), context);
  const variables = compilerVariables(conf);
  // The variables hold shell words. The launcher has no use for the conf's LIBS, or for a date in a PE header.
  const line = `exec ${variables.CC} ${variables.CFLAGS} -g0 -O2 -w -s -I. ${runtime.elf ? '' : '-Wl,--no-insert-timestamp'} "$@"`;
  const args = ['-c', line, 'sh', '-o', file, assetPath('templates', 'exe', launcher), 'archive.s'];
  const env = environmentOf(conf);
  if ((await attempt('sh', [...args, '-l:libz.a'], { cwd, env })).exitCode === 0) return;
  const zlib = (await fetchDebianSource('zlib', {}, context)).folder;
  await run('sh', [...args, '-DNO_GZIP', `-I${zlib}`, ...inflater.map((name) => join(zlib, name))], { cwd, env });
}
