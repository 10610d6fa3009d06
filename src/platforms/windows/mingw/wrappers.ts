import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Environment, shellQuote } from '../../../system/exec/command.js';
import { run } from '../../../system/exec/process.js';
import { assetPath } from '../../../system/files/assets.js';
import { createAtomically, writeAtomically } from '../../../system/files/atomic.js';
import { listFolder } from '../../../system/files/walk.js';

/** The programs that the wrappers start. */
export interface Toolchain {
  cc: string[];
  cxx: string[];
  ar: string;
  /** What the names of nm, windres and windmc begin with. */
  prefix: string;
  env?: Environment;
}

/** OTP includes these with a capital, which matters on Linux. */
const capitalHeaders: string[] = ['Ws2tcpip.h', 'Shlobj.h', 'Wincrypt.h'];

/** Leaves an unchanged file alone, so that make sees nothing new. */
export function writeIfChanged(path: string, text: string, mode?: number): void {
  if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeAtomically(path, text, mode);
}

function settings({ cc, cxx, ar, prefix }: Toolchain): string {
  // A compiler may be several words; the wrappers split it as make would.
  const programs = { cc: cc.join(' '), cxx: cxx.join(' '), ar, nm: `${prefix}nm` };
  return Object.entries({ ...programs, windres: `${prefix}windres`, windmc: `${prefix}windmc` })
    .map(([name, value]) => `mingw_${name}=${shellQuote(value)}\n`)
    .join('');
}

/** Fills `folder` with scripts that stand in for OTP's MSVC wrappers. Every program will embed `manifest`. */
export async function writeWrappers(folder: string, toolchain: Toolchain, manifest: string): Promise<void> {
  const templates = assetPath('templates', 'windows', 'mingw');
  for (const { name } of listFolder(templates)) {
    writeIfChanged(join(folder, name), readFileSync(join(templates, name), 'utf8'), 0o755);
  }
  writeIfChanged(join(folder, 'settings.sh'), settings(toolchain));
  for (const name of capitalHeaders) {
    writeIfChanged(join(folder, 'include', name), `#include <${name.toLowerCase()}>\n`);
  }
  writeIfChanged(join(folder, 'manifest.xml'), readFileSync(manifest, 'utf8'));
  await createAtomically(join(folder, 'manifest.o'), (partial) =>
    // Resource 1 of type 24 is a program's manifest.
    run(`${toolchain.prefix}windres`, ['-O', 'coff', '-o', partial], {
      cwd: folder,
      env: toolchain.env,
      input: '1 24 "manifest.xml"\n',
    }),
  );
}
