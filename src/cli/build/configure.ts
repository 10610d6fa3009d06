import type { Command } from 'commander';
import { configure } from '../../build/commands.js';
import { defineBuildCommand } from '../build-command.js';

export function define(command: Command): void {
  defineBuildCommand(command, { conf: true }, configure);
}
