import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SystemFile } from '../../../../package/format/root.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { attempt } from '../../../../system/exec/process.js';
import { requireTools } from '../../../../system/exec/tools.js';
import { withScratchFolder } from '../../../../system/files/atomic.js';
import type { Context } from '../../../../system/report/context.js';
import { StepError } from '../../../../system/report/errors.js';

/** glibc has the conversions of UTF-8 built in, and knows them by this name. */
function charmap(): string {
  const hex = (code: number): string => code.toString(16).padStart(2, '0');
  const ascii = Array.from({ length: 128 }, (_none, code) => `<U00${hex(code).toUpperCase()}> \\x${hex(code)}`);
  return ['<code_set_name> UTF-8', '<mb_cur_min> 1', '<mb_cur_max> 6', 'CHARMAP', ...ascii, 'END CHARMAP', ''].join(
    '\n',
  );
}

/**
 * glibc takes C.UTF-8 from a file in the CPU's byte order, and without it Erlang reads names as Latin-1. This is the C
 * locale with UTF-8 as its encoding. musl needs none.
 */
export async function localeFiles({ needed, byteOrder }: Elf, context: Context): Promise<SystemFile[]> {
  if (!needed.includes('libc.so.6')) return [];
  await requireTools([{ name: 'localedef', packages: ['libc-bin'] }], context);
  return withScratchFolder(async (cwd) => {
    writeFileSync(join(cwd, 'charmap'), charmap());
    writeFileSync(join(cwd, 'source'), 'LC_CTYPE\nEND LC_CTYPE\n');
    const args = ['--quiet', '--force', `--${byteOrder}-endian`, '-f', './charmap', '-i', './source', './locale'];
    // 1 means that it wrote the files with warnings, here of the categories that are left out.
    const { exitCode, stderr } = await attempt('localedef', args, { cwd });
    if (exitCode !== 0 && exitCode !== 1) throw new StepError(`localedef could not make the image's locale: ${stderr}`);
    return [
      { path: '/usr/lib/locale/C.utf8/LC_CTYPE', content: readFileSync(join(cwd, 'locale/LC_CTYPE')), mode: 0o644 },
    ];
  });
}
