import type { Command } from 'commander';
import { configure } from '../../commands/build.js';
import { defineBuildCommand } from './define.js';

export function define(command: Command): void {
  defineBuildCommand(command, { conf: true }, configure);
}
