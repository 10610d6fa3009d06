import { appendFileSync, chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scriptNames } from '../../../package/format/additions.js';
import { writeArchive } from '../../../package/format/archive.js';
import { entriesInPrefix, scriptFor, setModes } from '../../../package/format/contents.js';
import type { Packager } from '../../../package/format/packager.js';
import { fileStem } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import type { SystemFile } from '../../../package/format/root.js';
import { addFiles, addList, copyFolder, installedBytes, settle } from '../../../package/format/root.js';
import { readRelease } from '../../../release/layout/read.js';
import { shellQuote } from '../../../system/exec/command.js';
import { assetPath } from '../../../system/files/assets.js';
import { digestOfFile, readChunks } from '../../../system/files/digest.js';
import { nameBytes } from '../../../system/files/names.js';
import { walkLazily } from '../../../system/files/walk.js';
import type { Context } from '../../../system/report/context.js';
import { cpuForElf } from '../../../target/cpus.js';
import { hashOfFile } from './parts/hash.js';
import { interpreterOf } from './parts/scripts.js';

/** The folder in the prefix where an installation is recorded. */
const state: string = '.otp-cross-install';
const fileList: string = `${state}/files`;

/** Patterns for `uname -m`, where they are not just the CPU's name. A 64-bit kernel runs its family's 32-bit programs. */
const unamePatterns: Record<string, string[]> = {
  powerpc: ['ppc', 'ppc64'],
  powerpc64: ['ppc64'],
  powerpc64le: ['ppc64le'],
  aarch64: ['aarch64', 'arm64'],
  arm: ['arm*l', 'aarch64'],
  armeb: ['arm*b'],
  i686: ['i?86', 'x86_64'],
  mips: ['mips', 'mips64'],
  mipsel: ['mips', 'mips64'],
  mips64el: ['mips64'],
  sparc: ['sparc', 'sparc64'],
  hppa: ['parisc*'],
  sh4: ['sh4*'],
};

/** Format 1 lists names as they are. Format 2, which earlier installers refuse, is only for names that need escapes. */
const needsEscape: RegExp = /[\p{Cc}\\\udc80-\udcff]/gu;

/** A name on one line, as `printf %b` reads it. */
function escaped(path: string): string {
  const octal = (byte: number): string => `\\0${byte.toString(8).padStart(3, '0')}`;
  return path.replace(needsEscape, (character) => [...nameBytes(character)].map(octal).join(''));
}

function lines(items: string[]): string {
  return items.map((item) => `${item}\n`).join('');
}

/** In the order of removal: the files, then this list of them, then each folder before its parent. */
function* removable(root: string, configFiles: string[]): Generator<string> {
  const folders: string[] = [];
  for (const { path, kind } of walkLazily(root, (entry) => entry.path !== fileList)) {
    if (kind === 'folder') folders.push(`${escaped(path)}/`);
    else yield escaped(configFiles.includes(path) ? `${path}.new` : path);
  }
  yield fileList;
  yield* folders.reverse();
}

/** Records what an upgrade or an uninstall may remove. Pristine copies of the configuration tell it what was edited. */
function addState(root: string, payload: Payload): void {
  const { metadata, configFiles = [] } = payload;
  const record = (name: string, content: SystemFile['content'], mode: number = 0o644): SystemFile => ({
    path: `${state}/${name}`,
    content,
    mode,
  });
  let format = 1;
  for (const { path } of walkLazily(root)) if (escaped(path) !== path) format = 2;
  addFiles(root, [
    record('package', `${format} ${metadata.name} ${metadata.version}\n`),
    record('configs', lines(configFiles)),
    ...configFiles.map((path) =>
      record(`defaults/${path}`, readFileSync(join(root, path)), statSync(join(root, path)).mode),
    ),
    ...scriptNames.flatMap((name) => {
      const script = scriptFor(payload, 'run', name);
      return script
        ? [record(name, script, 0o600), record(`${name}.run`, `exec ${interpreterOf(script)} "\${0%.run}" "$@"\n`)]
        : [];
    }),
  ]);
  addList(root, fileList, removable(root, configFiles));
}

function settingsOf(payload: Payload, root: string, archive: string): Record<string, string> {
  const { metadata, label, flavour, compression } = payload;
  const { elf, applications } = readRelease(payload.folder);
  const cpu = elf && cpuForElf(elf)?.cpu;
  return {
    name: metadata.name,
    version: metadata.version,
    label,
    prefix: metadata.prefix,
    flavour,
    kind: payload.kind,
    has_sasl: applications.some(({ name }) => name === 'sasl') ? 'yes' : '',
    cpus: (cpu ? (unamePatterns[cpu] ?? [cpu]) : ['*']).map(shellQuote).join(' '),
    byte_order: elf?.byteOrder ?? '',
    state,
    kilobytes: String(installedBytes(root, 4096) / 1024),
    decompressor: compression,
    sha256: digestOfFile(archive),
    // A small system may have no sha256sum.
    md5: hashOfFile('md5', archive),
  };
}

function installerFor(settings: Record<string, string>): string {
  const template = readFileSync(assetPath('templates', 'installer', 'install.sh'), 'utf8');
  // The offset counts its own line, so that line has a fixed width.
  const withOffset = (offset: number): string =>
    template.replace('#SETTINGS\n', () =>
      lines([
        ...Object.entries(settings).map(([name, value]) => `${name}=${shellQuote(value)}`),
        `offset=${offset}`.padEnd(16),
      ]),
    );
  return withOffset(Buffer.byteLength(withOffset(0)) + 1);
}

/** A POSIX sh script with the archive behind it. */
export const runPackager: Packager = {
  takes: 'unix',
  tools: [],
  fileName: (payload: Payload): string => `${fileStem(payload)}.run`,
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    const { folder, epoch, compression } = payload;
    const root = join(dirname(file), 'root');
    const archive = join(dirname(file), 'archive');
    copyFolder(folder, root);
    addState(root, payload);
    settle(root, epoch);
    setModes(root, entriesInPrefix(payload, ''));
    await writeArchive(archive, { folder: root, members: ['.'], epoch, compression }, context);
    writeFileSync(file, installerFor(settingsOf(payload, root, archive)));
    readChunks(archive, (piece) => appendFileSync(file, piece));
    chmodSync(file, 0o755);
  },
};
