import { realpathSync } from 'node:fs';
import type { ProjectRequest, ToolName } from './types.js';

export function identify({ path }: ProjectRequest): { kind: 'release' | 'escript' | ToolName; path: string } {
  return { kind: 'release', path: realpathSync(path) };
}
