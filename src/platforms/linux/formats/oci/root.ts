import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, settle } from '../../../../package/format/root.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { readRelease } from '../../../../release/layout/read.js';
import { assetPath } from '../../../../system/files/assets.js';
import type { Context } from '../../../../system/report/context.js';
import { followWithin, libraryAt } from '../../../../target/runner-libraries.js';
import { linkedFiles } from '../parts/needs.js';
import type { Account } from './account.js';
import { type Base, hasPath } from './base.js';
import { applets } from './busybox.js';
import { copyOf, libraryFiles } from './libraries.js';
import { busyboxOf, copyrightFiles, dataFiles } from './supplies.js';

const etcFiles: Record<string, string> = {
  hosts: '127.0.0.1 localhost\n::1 localhost\n',
  'nsswitch.conf': 'passwd: files\ngroup: files\nhosts: files dns\n',
};

/** What an image has with which to run scripts. `tools` is a shell with the usual commands. */
export type Scripting = 'tools' | 'shell' | 'none';

/** A cross toolchain has no shell for its target, but a board's sysroot does. */
function findShell({ sysroots }: Payload, emulator: Elf): Elf | undefined {
  return sysroots
    .flatMap((root) => libraryAt(followWithin(root, join(root, 'bin/sh')), emulator) ?? [])
    .find(({ interpreter }) => interpreter === undefined || interpreter === emulator.interpreter);
}

/** Adds BusyBox, where it can be had. Gives whether it could. */
async function addBusybox(payload: Payload, root: string, context: Context): Promise<boolean> {
  const folder = await busyboxOf(payload, context);
  if (folder === undefined) return false;
  const notices = ['copyright', 'source'].map((name) => ({
    ...copyOf(join(folder, name), `/usr/share/doc/busybox/${name}`),
    mode: 0o644,
  }));
  addFiles(root, [
    copyOf(join(folder, 'busybox'), '/bin/busybox'),
    copyOf(assetPath('templates/image/df.sh'), '/bin/df'),
    ...notices,
  ]);
  for (const name of applets) if (name !== 'df') symlinkSync('busybox', join(root, 'bin', name));
  // Scripts name it by this path in their first line.
  mkdirSync(join(root, 'usr/bin'));
  symlinkSync('../../bin/busybox', join(root, 'usr/bin/env'));
  return true;
}

/** Lays out what the payload needs around it in order to start. */
export async function layOutSystem(
  payload: Payload,
  root: string,
  account: Account,
  base: Base | undefined,
  context: Context,
): Promise<Scripting> {
  const emulator = readRelease(payload.folder).elf as Elf;
  const hasTools = (base && hasPath(base.root, '/bin/sh')) || (await addBusybox(payload, root, context));
  const shell = hasTools ? undefined : findShell(payload, emulator);
  // OTP starts its native resolver through the shell, and halts if it cannot.
  const etc = { ...etcFiles, ...(hasTools || shell ? {} : { inetrc: '{lookup, [file, dns]}.\n' }) };
  const libraries = libraryFiles(
    payload.sysroots,
    emulator,
    [...linkedFiles(payload.folder), ...(shell ? [shell] : [])],
    base,
  );
  addFiles(root, [
    ...libraries,
    ...(libraries.some(({ path }) => path === '/lib/libc.so.6') ? copyrightFiles(payload.published) : []),
    ...(shell ? [copyOf(shell.path, '/bin/sh')] : []),
    ...(await dataFiles(payload, emulator, context)),
    ...account.files,
    ...Object.entries(etc).map(([name, content]) => ({ path: `/etc/${name}`, content, mode: 0o644 })),
  ]);
  const loader = emulator.interpreter;
  if (loader && existsSync(join(root, 'lib', basename(loader))) && !existsSync(join(root, loader))) {
    mkdirSync(dirname(join(root, loader)), { recursive: true });
    symlinkSync(relative(dirname(loader), `/lib/${basename(loader)}`), join(root, loader));
  }
  for (const folder of ['root', 'tmp']) mkdirSync(join(root, folder));
  settle(root, 0);
  return hasTools ? 'tools' : shell ? 'shell' : 'none';
}
