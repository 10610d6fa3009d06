import type { Command } from 'commander';
import { boot } from '../../build/commands.js';
import { defineBuildCommand } from '../build-command.js';

export function define(command: Command): void {
  defineBuildCommand(command, { size: true }, boot);
}
