import { dirname, resolve } from 'node:path';
import type { Project } from '../../commands/project/types.js';

/** A path from the project file, which is relative to that file. */
export function projectPath(project: Project, path: string): string {
  return resolve(dirname(project.file ?? '.'), path);
}
