import type { Command } from 'commander';
import { autoconf } from '../../commands/build.js';
import { defineBuildCommand } from './define.js';

export function define(command: Command): void {
  defineBuildCommand(command, {}, autoconf);
}
