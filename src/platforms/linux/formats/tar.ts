import { basename, dirname, join } from 'node:path';
import { writeArchive } from '../../../package/format/archive.js';
import { compressors } from '../../../package/format/compressors.js';
import { entriesInPrefix, setModes } from '../../../package/format/contents.js';
import type { Packager } from '../../../package/format/packager.js';
import { fileStem } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import { copyFolder, settle } from '../../../package/format/root.js';
import type { Context } from '../../../system/report/context.js';

/** One folder, named as the prefix is, to be unpacked in the prefix's parent. */
export const tarPackager: Packager = {
  takes: 'unix',
  tools: [],
  fileName: (payload: Payload): string => `${fileStem(payload)}.tar.${compressors[payload.compression].extension}`,
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    const { metadata, epoch, compression } = payload;
    const [root, top] = [join(dirname(file), 'root'), basename(metadata.prefix)];
    const added = entriesInPrefix(payload, top);
    // Other formats share the staged folder, so modes are set only in a copy.
    const folder = added.length > 0 ? join(root, top) : payload.folder;
    if (added.length > 0) {
      copyFolder(payload.folder, folder);
      settle(folder, epoch);
      setModes(root, added);
    }
    await writeArchive(file, { folder, members: ['.'], top, epoch, compression }, context);
  },
};
