import { chmodSync, existsSync, mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { openToGroup, privatePaths } from '../../../../package/format/modes.js';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, copyFolder, settle } from '../../../../package/format/root.js';
import { fromRuntime } from '../../../../package/stage/origin.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { readRelease } from '../../../../release/layout/read.js';
import { assetPath } from '../../../../system/files/assets.js';
import type { Context } from '../../../../system/report/context.js';
import { followWithin, libraryAt } from '../../../../target/runner-libraries.js';
import { linkedFiles } from '../parts/needs.js';
import type { ImageStart } from '../parts/types.js';
import { homeOf, imageAccount, startsNode } from './account.js';
import { applets } from './busybox.js';
import { copyOf, libraryFiles } from './libraries.js';
import { imageStart } from './start.js';
import { busyboxOf, dataFiles } from './supplies.js';

function etcFiles(home: string): Record<string, string> {
  const { name, id } = imageAccount;
  return {
    passwd: `root:x:0:0:root:/root:/bin/sh\n${name}:x:${id}:${id}:${name}:${home}:/bin/sh\nnobody:x:65534:65534:nobody:/tmp:/bin/false\n`,
    group: `root:x:0:\n${name}:x:${id}:\nnogroup:x:65534:\n`,
    hosts: '127.0.0.1 localhost\n::1 localhost\n',
    'nsswitch.conf': 'passwd: files\ngroup: files\nhosts: files dns\n',
  };
}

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
export async function layOutBase(payload: Payload, root: string, context: Context): Promise<ImageStart> {
  const emulator = readRelease(payload.folder).elf as Elf;
  const home = homeOf(payload);
  const hasBusybox = await addBusybox(payload, root, context);
  const shell = hasBusybox ? undefined : findShell(payload, emulator);
  const hasShell = hasBusybox || shell !== undefined;
  // OTP starts its native resolver through the shell, and halts if it cannot.
  const etc = { ...etcFiles(home), ...(hasShell ? {} : { inetrc: '{lookup, [file, dns]}.\n' }) };
  addFiles(root, [
    ...libraryFiles(payload.sysroots, emulator, [...linkedFiles(payload.folder), ...(shell ? [shell] : [])]),
    ...(shell ? [copyOf(shell.path, '/bin/sh')] : []),
    ...(await dataFiles(payload, emulator, context)),
    ...Object.entries(etc).map(([name, content]) => ({ path: `/etc/${name}`, content, mode: 0o644 })),
  ]);
  const loader = emulator.interpreter;
  if (loader && !existsSync(join(root, loader))) {
    mkdirSync(dirname(join(root, loader)), { recursive: true });
    symlinkSync(relative(dirname(loader), `/lib/${basename(loader)}`), join(root, loader));
  }
  for (const folder of ['root', 'tmp', dirname(home)]) mkdirSync(join(root, folder), { recursive: true });
  settle(root, payload.epoch);
  chmodSync(join(root, 'tmp'), 0o1777);

  const { entrypoint, env } = imageStart(payload, hasBusybox);
  const system = { PATH: `${payload.metadata.prefix}/bin:/usr/bin:/bin`, LANG: 'C.UTF-8', LD_LIBRARY_PATH: '/lib' };
  const defaults = {
    ...{ ...system, ...(hasShell ? {} : { ERL_INETRC: '/etc/inetrc' }), ...env, HOME: home },
    ...(startsNode(payload) && { RELEASE_WORKING_DIR: home }),
  };
  const settings = payload.bundle?.service?.env ?? {};
  // The start script reads service.env from its private file, but takes only what is not set already.
  const unset = Object.entries(defaults).filter(([name]) => !Object.hasOwn(settings, name));
  return { entrypoint, env: { ...Object.fromEntries(unset), ...(hasBusybox ? {} : settings) } };
}

/** Lays out the prefix. What is OTP's own goes into `runtime`, and the rest of an application into `application`. */
export function layOutPrefix(payload: Payload, runtime: string, application: string): void {
  const {
    folder,
    bundle,
    metadata: { prefix },
    epoch,
  } = payload;
  mkdirSync(runtime);
  copyFolder(folder, join(bundle ? application : runtime, prefix));
  if (bundle) {
    const { binFolder, applications } = readRelease(folder);
    const otps = applications.map((each) => each.folder).filter(fromRuntime(payload));
    // Only the application's layer has the group that reads private files.
    const isPublic = (path: string): boolean => privatePaths(join(folder, path)).length === 0;
    for (const path of [dirname(binFolder), ...otps].filter(isPublic)) {
      mkdirSync(dirname(join(runtime, prefix, path)), { recursive: true });
      renameSync(join(application, prefix, path), join(runtime, prefix, path));
    }
    settle(application, epoch);
    openToGroup(application);
  }
  settle(runtime, epoch);
}
