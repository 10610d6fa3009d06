import type { Context } from '../../system/report/context.js';
import type { Runtime } from '../runtime/platform.js';
import { identify } from './detect.js';
import type { Built, ProjectRequest } from './types.js';

export async function withRelease<T>(
  request: ProjectRequest,
  _runtime: Runtime,
  _context: Context,
  use: (built: Built) => Promise<T>,
): Promise<T> {
  const { path } = identify(request);
  return use({ release: path, project: path.replace(/\/_build\/.*/, ''), libraries: [] });
}
