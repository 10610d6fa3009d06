import type { Payload } from '../../../../package/format/payload.js';
import { dataFolder } from '../parts/service.js';

/** The unprivileged account that an image runs as. Its user and its group have the same name and number. */
export const imageAccount: { name: string; id: number } = { name: 'erlang', id: 65532 };

/** The account's home, which is the only folder that it can write beside /tmp. */
export function homeOf({ bundle, metadata }: Payload): string {
  return dataFolder(bundle?.source.name ?? metadata.name, bundle?.service);
}

/** Whether the image starts an application's node, and not a command or `erl`. */
export function startsNode({ bundle }: Payload): boolean {
  return bundle !== undefined && (bundle.service !== undefined || bundle.main === undefined);
}
