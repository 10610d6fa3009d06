import { statSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import type { Surroundings } from '../../app/verify/surroundings.js';
import { projectPath } from '../../package/format/project.js';
import { statusOf } from '../../system/files/stamp.js';
import type { Project } from '../project/types.js';

/** What the project's packages add outside the prefix, for verification to stand in for. */
export function surroundingsOf(project: Project): Surroundings {
  const { writablePaths = [], capabilities = [] } = project.app?.service ?? {};
  const outside = (project.contents ?? []).filter(({ dst, type }) => isAbsolute(dst) && type !== 'symlink');
  const files = outside.flatMap(({ src, dst }) => {
    const from = src && projectPath(project, src);
    if (!from || !statusOf(from)) return [];
    return { from, to: dst.endsWith('/') && statSync(from).isFile() ? join(dst, basename(from)) : dst };
  });
  const folders = outside.flatMap(({ dst, type }) => (type === 'dir' ? dst.replace(/\/$/, '') : []));
  return {
    files,
    writablePaths: [...writablePaths, ...folders],
    lowPorts: capabilities.includes('CAP_NET_BIND_SERVICE'),
  };
}
