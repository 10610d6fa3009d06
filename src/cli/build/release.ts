import type { Command } from 'commander';
import { release } from '../../commands/build.js';
import { defineBuildCommand } from './define.js';

export function define(command: Command): void {
  defineBuildCommand(command, { size: true, dir: true }, release);
}
