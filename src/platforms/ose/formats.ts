import type { FolderPackager } from '../../package/format/packager.js';
import { note } from '../../system/report/context.js';
import type { Product } from './image/recipes.js';

function imagePackager(product: Product, debug = false): FolderPackager {
  return {
    takes: 'folder',
    write: async (project, out, options): Promise<string[]> => {
      const { buildOseImages } = await import('./build.js');
      const images = await buildOseImages(project, product, { ...options, debug, out });
      for (const { on, command } of images.flatMap(({ loading }) => loading)) note(options, `${on}: ${command}`);
      return images.flatMap(({ files }) => files);
    },
  };
}

const kitPackager: FolderPackager = {
  takes: 'folder',
  write: async (project, out, options): Promise<string[]> => {
    const { packOseKit } = await import('./kit.js');
    const file = await packOseKit(project, { ...options, out });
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
