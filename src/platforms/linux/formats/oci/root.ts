import { chmodSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { addFiles, copyFolder, settle } from '../../../../package/format/root.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { readRelease } from '../../../../release/layout/read.js';
import { InputError } from '../../../../system/report/errors.js';
import { findLibraries, followWithin, libraryAt } from '../../../../target/runner-libraries.js';
import { linkedFiles, neededLibraries } from '../parts/needs.js';
import type { ImageStart } from '../parts/types.js';
import { imageStart } from './start.js';

/** glibc loads these on demand, so no header names them. From 2.34 it has the first two built in. */
const glibcPlugins: string[] = ['libnss_files.so.2', 'libnss_dns.so.2', 'libgcc_s.so.1'];

const etcFiles: Record<string, string> = {
  passwd: 'root:x:0:0:root:/root:/bin/sh\nnobody:x:65534:65534:nobody:/tmp:/bin/false\n',
  group: 'root:x:0:\nnogroup:x:65534:\n',
  'nsswitch.conf': 'passwd: files\ngroup: files\nhosts: files dns\n',
};

function copyOf(source: string, path: string): SystemFile {
  return { path, content: readFileSync(source), mode: 0o755 };
}

function notFound(what: string, { sysroots }: Payload): InputError {
  return new InputError(`the image needs the target's ${what}, which is not under ${sysroots.join(' or ')}`, {
    hint: "give a folder with the target's libraries as --sysroot",
  });
}

/** The loader, and every library that the binaries need directly or through another, all for /lib. */
function libraryFiles(payload: Payload, emulator: Elf, binaries: Elf[]): SystemFile[] {
  const { interpreter } = emulator;
  if (interpreter === undefined) return [];
  const { loader, root = '/', folders } = findLibraries(emulator, payload.sysroots);
  if (loader === undefined) throw notFound(basename(interpreter), payload);
  const locate = (soname: string): Elf | undefined =>
    folders.flatMap((folder) => libraryAt(followWithin(root, join(folder, soname)), emulator) ?? [])[0];
  const musl = interpreter.includes('musl');
  const found = new Map([[basename(interpreter), loader]]);
  const wanted = [
    ...neededLibraries(binaries).map(({ soname }) => soname),
    ...(musl ? [] : glibcPlugins.filter(locate)),
  ];
  for (const soname of wanted) {
    // musl's loader is its C library too.
    if (found.has(soname) || (musl && /^libc\.(so$|musl)/.test(soname))) continue;
    const library = locate(soname);
    if (library === undefined) throw notFound(soname, payload);
    found.set(soname, library.path);
    wanted.push(...library.needed);
  }
  return [...found].map(([soname, source]) => copyOf(source, `/lib/${soname}`));
}

/** A cross toolchain has no shell for its target, but a board's sysroot does. */
function findShell({ sysroots }: Payload, emulator: Elf): Elf | undefined {
  return sysroots
    .flatMap((root) => libraryAt(followWithin(root, join(root, 'bin/sh')), emulator) ?? [])
    .find(({ interpreter }) => interpreter === undefined || interpreter === emulator.interpreter);
}

function startOf(payload: Payload, hasShell: boolean): ImageStart {
  const { prefix } = payload.metadata;
  const { entrypoint, env } = imageStart(payload);
  const system = { PATH: `${prefix}/bin:/usr/bin:/bin`, HOME: '/root', LANG: 'C.UTF-8', LD_LIBRARY_PATH: '/lib' };
  return { entrypoint, env: { ...system, ...(hasShell ? {} : { ERL_INETRC: '/etc/inetrc' }), ...env } };
}

/** Lays out a root file system that holds the payload and just what it needs to start. */
export function layOutImage(payload: Payload, root: string): ImageStart {
  const emulator = readRelease(payload.folder).elf as Elf;
  const shell = findShell(payload, emulator);
  // OTP starts its native resolver through the shell, and halts if it cannot.
  const etc = { ...etcFiles, ...(shell ? {} : { inetrc: '{lookup, [file, dns]}.\n' }) };
  copyFolder(payload.folder, join(root, payload.metadata.prefix));
  addFiles(root, [
    ...libraryFiles(payload, emulator, [...linkedFiles(payload.folder), ...(shell ? [shell] : [])]),
    ...(shell ? [copyOf(shell.path, '/bin/sh')] : []),
    ...Object.entries(etc).map(([name, content]) => ({ path: `/etc/${name}`, content, mode: 0o644 })),
  ]);
  const loader = emulator.interpreter;
  if (loader && !existsSync(join(root, loader))) {
    mkdirSync(dirname(join(root, loader)), { recursive: true });
    symlinkSync(relative(dirname(loader), `/lib/${basename(loader)}`), join(root, loader));
  }
  for (const folder of ['root', 'tmp']) mkdirSync(join(root, folder), { recursive: true });
  settle(root, payload.epoch);
  chmodSync(join(root, 'tmp'), 0o1777);
  return startOf(payload, shell !== undefined);
}
