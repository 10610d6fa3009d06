import type { Command } from 'commander';
import { emulator } from '../../commands/build.js';
import { defineBuildCommand } from './define.js';

export function define(command: Command): void {
  defineBuildCommand(command, { size: true }, emulator);
}
