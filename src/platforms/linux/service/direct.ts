import { commandLine, namingOf } from '../../../app/bundle/command-line.js';
import type { Bundle, Main } from '../../../app/runtime/platform.js';

/** How a bundle is started on a machine with no shell. Each list is a program and its arguments. */
export interface DirectStart {
  /** The configuration file that has variables, which only a shell can fill in. */
  template?: string;
  /** With a shell of Erlang's. */
  console: string[];
  foreground: string[];
  program: (main: Main) => string[];
  /** For a node with a name. erlexec would start it through a shell, and with musl ends when there is none. */
  epmd?: string[];
  variables: Record<string, string>;
}

/** `root` is where the bundle lies, `self` the name that a program was started by, and `fallback` a name for the node. */
export function directStart(bundle: Bundle, root: string, self: string, fallback?: string): DirectStart {
  const { source, runtime, config } = bundle;
  const inside = (path: string): string => (path ? `${root}/${path}` : root);
  const [bin, release] = [inside(runtime.binFolder), inside(`releases/${source.version}`)];
  const line = commandLine(bundle, { inside, sysConfig: `${release}/sys`, vmArgs: `${release}/vm.args`, self });
  const { name, flags, variables } = namingOf(bundle, fallback);
  const erlexec = `${bin}/erlexec.bin`;
  const needsEpmd = name !== undefined && !/^[^#\n]*-start_epmd\s+false/m.test(config.vmArgs.text);
  const node = [erlexec, ...flags, ...(needsEpmd ? ['-start_epmd', 'false'] : []), ...line.node];
  return {
    template: [config.sysConfig, config.vmArgs].find(
      (file) => file.name.endsWith('.src') || /-setcookie\s+\S*\$\{/.test(file.text),
    )?.name,
    console: node,
    foreground: [...node, '-noinput', '+Bd'],
    program: (main) => [erlexec, ...line.program(main)],
    epmd: needsEpmd ? [`${bin}/epmd`, '-daemon'] : undefined,
    variables: { ROOTDIR: root, BINDIR: bin, EMU: 'beam', PROGNAME: 'erl', ...line.variables, ...variables },
  };
}
