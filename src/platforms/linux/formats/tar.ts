import { basename, dirname, join } from 'node:path';
import { archiveTools, compressors, writeArchive } from '../../../package/format/archive.js';
import { entriesInPrefix, setModes } from '../../../package/format/contents.js';
import type { Packager } from '../../../package/format/packager.js';
import { fileStem } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import { copyFolder, settle } from '../../../package/format/root.js';

/** One folder, named as the prefix is, to be unpacked in the prefix's parent. */
export const tarPackager: Packager = {
  takes: 'unix',
  tools: archiveTools,
  fileName: (payload: Payload): string => `${fileStem(payload)}.tar.${compressors[payload.compression].extension}`,
  write: async (payload: Payload, file: string): Promise<void> => {
    const { folder, metadata, epoch, compression } = payload;
    const root = join(dirname(file), 'root');
    const top = basename(metadata.prefix);
    copyFolder(folder, join(root, top));
    settle(root, epoch);
    setModes(root, entriesInPrefix(payload, top));
    await writeArchive(file, { folder: root, members: [top], epoch, compression });
  },
};
