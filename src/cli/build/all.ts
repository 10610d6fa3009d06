import type { Command } from 'commander';
import { all } from '../../commands/build.js';
import { defineBuildCommand } from './define.js';

export function define(command: Command): void {
  defineBuildCommand(command, { size: true, conf: true, dir: true }, all);
}
