// What an image holds besides the release comes from the build machine, or from a published runtime that carries it.

import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, type SystemFile } from '../../../../package/format/root.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { carriedRoot } from '../../../../release/runtime/roots.js';
import type { Runtime } from '../../../../release/runtime/runtime.js';
import { requireTools } from '../../../../system/exec/tools.js';
import { listFolder, walk } from '../../../../system/files/walk.js';
import { type Context, note } from '../../../../system/report/context.js';
import { InputError } from '../../../../system/report/errors.js';
import { toolchainRoots } from '../../../../target/runner.js';
import type { Target } from '../../../../target/table.js';
import { hasSsl } from '../parts/companions.js';
import { linkedFiles } from '../parts/needs.js';
import { busyboxFor } from './busybox.js';
import { libraryFiles } from './libraries.js';
import { localeFiles } from './locale.js';

const authorities: string = '/usr/share/ca-certificates/mozilla';

/** Mozilla's authorities, as Debian's ca-certificates has them. The machine's own bundle may hold private ones too. */
async function certificateFiles(required: boolean, context: Context): Promise<SystemFile[]> {
  if (required) await requireTools([{ name: authorities, packages: ['ca-certificates'] }], context);
  const content = listFolder(authorities)
    .map(({ name }) => `${readFileSync(join(authorities, name), 'latin1').trimEnd()}\n`)
    .join('');
  return content === '' ? [] : [{ path: '/etc/ssl/certs/ca-certificates.crt', content, mode: 0o644 }];
}

/** The CA certificates and the locale. */
export async function dataFiles(payload: Payload, emulator: Elf, context: Context): Promise<SystemFile[]> {
  if (payload.published === undefined)
    return [...(await certificateFiles(hasSsl(payload), context)), ...(await localeFiles(emulator, context))];
  const root = join(payload.published, 'image');
  return walk(root)
    .filter(({ kind }) => kind === 'file')
    .map(({ path }) => ({ path: `/${path}`, content: readFileSync(join(root, path)), mode: 0o644 }));
}

/** The folder of `busyboxFor`. Where BusyBox cannot be had, a warning says why. */
export async function busyboxOf({ target, label, published }: Payload, context: Context): Promise<string | undefined> {
  if (published) return join(published, 'busybox');
  const without = (cause: string): undefined => void note(context, `warning: the image gets no BusyBox: ${cause}`);
  if (target === undefined) return without(`${label} is not a built-in target`);
  return busyboxFor(target, context).catch((error: unknown) => {
    if (!(error instanceof InputError) || context.pins?.busybox) throw error;
    return without(`${error.message}; ${error.details.hint}`);
  });
}

/** The licences of what Debian's toolchains and ca-certificates supply, from this machine or from a published runtime. */
export function copyrightFiles(published?: string): SystemFile[] {
  const root = published ? carriedRoot(published) : '';
  return ['libc6', 'libgcc-s1', 'ca-certificates']
    .map((name) => `/usr/share/doc/${name}/copyright`)
    .filter((path) => existsSync(root + path))
    .map((path) => ({ path, content: readFileSync(root + path), mode: 0o644 }));
}

/** The shared libraries go into `libc`, where QEMU and the checks find them too. */
export async function carrySupplies(runtime: Runtime, folder: string, context: Context): Promise<void> {
  const emulator = runtime.elf as Elf;
  const roots = [...runtime.provenance.roots, ...toolchainRoots(emulator)];
  addFiles(carriedRoot(folder), [...libraryFiles(roots, emulator, linkedFiles(runtime.root)), ...copyrightFiles()]);
  addFiles(join(folder, 'image'), [
    ...(await certificateFiles(true, context)),
    ...(await localeFiles(emulator, context)),
  ]);
  cpSync(await busyboxFor(runtime.target as Target, context), join(folder, 'busybox'), { recursive: true });
}
