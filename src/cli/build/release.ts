import type { Command } from 'commander';
import { release } from '../../build/commands.js';
import { defineBuildCommand } from '../build-command.js';

export function define(command: Command): void {
  defineBuildCommand(command, { size: true, dir: true }, release);
}
