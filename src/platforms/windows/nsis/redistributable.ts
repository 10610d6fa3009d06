import { join } from 'node:path';
import { readPe } from '../../../readers/pe.js';
import { readRelease } from '../../../release/layout/read.js';
import { listFolder } from '../../../system/files/walk.js';
import type { Context } from '../../../system/report/context.js';
import { warn } from '../../../system/report/context.js';
import { isVisualCRuntime } from '../release/system-dlls.js';

/** For a release built with MSVC: the runtime DLL that it lacks, and Microsoft's installer of it. */
export function findRedistributable(
  folder: string,
  label: string,
  context: Context,
): { dll: string; installer: string } | undefined {
  const { emulator, binFolder } = readRelease(folder);
  const shipped = listFolder(join(folder, binFolder)).map(({ name }) => name.toLowerCase());
  // The last in this order is the newest, as vcruntime140_1.dll is.
  const dll = readPe(emulator)
    ?.imports.filter((name) => isVisualCRuntime(name) && !shipped.includes(name))
    .sort()
    .at(-1);
  if (dll === undefined) return undefined;
  const pattern = new RegExp(`^vc_?redist[._]${label}\\.exe$`, 'i');
  const [installer] = [folder, process.env.VCToolsRedistDir].flatMap((place) =>
    place ? listFolder(place).flatMap(({ name }) => (pattern.test(name) ? [join(place, name)] : [])) : [],
  );
  if (installer) return { dll, installer };
  warn(context, {
    severity: 'warning',
    code: 'no-redistributable',
    file: null,
    line: null,
    variable: null,
    message: `the release needs ${dll}, so the installer will fail on a machine without Microsoft's C runtime`,
    hint: `put vc_redist.${label}.exe in the release folder, or set VCToolsRedistDir`,
  });
  return undefined;
}
