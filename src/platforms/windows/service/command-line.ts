import { type CommandLine, commandLine, type Naming, namingOf } from '../../../app/bundle/command-line.js';
import type { Bundle, Main } from '../../../app/runtime/platform.js';
import { configFolder } from './config.js';

/** A path of the bundle, for a launcher in whose words `root` stands for the bundle's folder. */
export function pathIn(root: string, path: string): string {
  return path ? `${root}\\${path.replaceAll('/', '\\')}` : root;
}

/** What a node needs if `flags`, and not `vm.args`, name it. */
export function namingBy(bundle: Bundle, flags: string, fallback?: string): Naming {
  const config = { ...bundle.config, vmArgs: { name: 'vm.args', text: flags }, hasDefaultName: false };
  return namingOf({ ...bundle, config }, fallback);
}

/** `self` stands for the name that a program was started by, and `config` for the folder of the configuration. */
export function windowsCommandLine(
  bundle: Bundle,
  root: string,
  self: string,
  { config = pathIn(root, configFolder), mode }: { config?: string; mode?: string } = {},
): CommandLine {
  const inside = (path: string): string => pathIn(root, path);
  const line = commandLine(bundle, { inside, sysConfig: `${config}\\sys`, vmArgs: `${config}\\vm.args`, self, mode });
  // A program's own flags may make it a node.
  const program = (main: Main): string[] => {
    const { flags, variables } = namingBy(bundle, main.flags.join(' '));
    const settings = Object.entries(variables).flatMap((pair) => ['-env', ...pair]);
    return [...flags, ...settings, ...line.program(main)];
  };
  return { ...line, program };
}
