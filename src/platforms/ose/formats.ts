import type { FolderPackager } from '../../package/format/packager.js';
import { note } from '../../system/report/context.js';
import { buildImages } from './build.js';
import type { Product } from './image/recipes.js';
import { packKit } from './kit.js';

function imagePackager(product: Product, debug = false): FolderPackager {
  return {
    takes: 'folder',
    write: async (project, out, context): Promise<string[]> => {
      const images = await buildImages(project, product, { debug, out }, context);
      for (const { on, command } of images.flatMap(({ loading }) => loading)) note(context, `${on}: ${command}`);
      return images.flatMap(({ files }) => files);
    },
  };
}

const kitPackager: FolderPackager = {
  takes: 'folder',
  write: async (project, out, context): Promise<string[]> => {
    const file = await packKit(project, { out }, context);
    return file === undefined ? [] : [file];
  },
};

/** The formats that are made from an OSE project. */
export const osePackagers: Record<string, FolderPackager> = {
  'ose-monolith': imagePackager('monolith'),
  'ose-monolith-debug': imagePackager('monolith', true),
  'ose-kernel': imagePackager('kernel'),
  'ose-lm': imagePackager('lm'),
  'ose-lm-debug': imagePackager('lm', true),
  'ose-lib': imagePackager('lib'),
  'ose-kit': kitPackager,
};
