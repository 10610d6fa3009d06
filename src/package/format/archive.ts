import { chmodSync } from 'node:fs';
import { run } from '../../system/exec/process.js';
import type { Tool } from '../../system/exec/tools.js';
import type { Compression } from './payload.js';

interface Compressor {
  extension: string;
  /** With one thread and no name or time in the header, so that the bytes are the same everywhere. */
  command: string;
  tool: Tool;
}

export const compressors: Record<Compression, Compressor> = {
  gzip: { extension: 'gz', command: 'gzip -n', tool: { name: 'gzip', packages: ['gzip'] } },
  xz: { extension: 'xz', command: 'xz -T1 --check=crc32', tool: { name: 'xz', packages: ['xz-utils'] } },
};

export const archiveTools: Tool[] = [{ name: 'tar', packages: ['tar'] }, compressors.gzip.tool];

/** The user's defaults for these tools would change the bytes that they write. */
export const plainArchiverEnvironment: Record<string, undefined> = {
  TAR_OPTIONS: undefined,
  GZIP: undefined,
  XZ_OPT: undefined,
  XZ_DEFAULTS: undefined,
};

export interface ArchiveRequest {
  folder: string;
  /** Relative to the folder, in the order that they are to have. */
  members: string[];
  epoch: number;
  compression?: Compression;
  /** As `NAME:NUMBER`. Both are root by default. */
  owner?: string;
  group?: string;
  /** Adds the members, without what is in them, to an archive that is not compressed. */
  append?: boolean;
}

/** Streams a tar file whose bytes depend only on its members' names, modes and contents. */
export async function writeArchive(file: string, request: ArchiveRequest): Promise<void> {
  const { folder, members, epoch, compression, owner = 'root:0', group = 'root:0', append } = request;
  const args = [
    ...(append ? ['--append', '--no-recursion'] : ['--create']),
    ...['--force-local', `--file=${file}`, '--format=gnu', '--sort=name', '--hard-dereference'],
    ...[`--owner=${owner}`, `--group=${group}`, `--mtime=@${epoch}`],
    ...(compression ? [`--use-compress-program=${compressors[compression].command}`] : []),
    ...['--no-unquote', '--', ...members],
  ];
  await run('tar', args, { cwd: folder, env: plainArchiverEnvironment });
  // It may become a member of another archive, where the umask must not show.
  chmodSync(file, 0o644);
}
