import type { Command } from 'commander';
import { autoconf } from '../../build/commands.js';
import { defineBuildCommand } from '../build-command.js';

export function define(command: Command): void {
  defineBuildCommand(command, {}, autoconf);
}
