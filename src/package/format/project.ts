import { dirname, resolve } from 'node:path';

/** A project file. A format that has a section of its own in it declares that section. */
export interface ProjectFile {
  /** The file's own absolute path, against whose folder its paths resolve. It is not a property in the file. */
  file?: string;
}

/** A path from the project file, which is relative to that file. */
export function projectPath(project: ProjectFile, path: string): string {
  return resolve(dirname(project.file ?? '.'), path);
}
