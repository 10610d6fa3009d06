import type { Command } from 'commander';
import { setup } from '../../build/commands.js';
import { defineBuildCommand } from '../build-command.js';

export function define(command: Command): void {
  defineBuildCommand(command, { size: true, conf: true }, setup);
}
