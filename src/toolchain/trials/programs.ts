import { installLine } from '../../system/exec/tools.js';
import { readerOfSection } from '../../target/systems.js';
import { targetForHost } from '../../target/table.js';
import { splitWords } from '../conf/arguments.js';
import { findTool } from '../conf/compiler.js';
import type { Finding } from '../conf/finding.js';
import type { Conf } from '../conf/types.js';
import { variables } from '../conf/variables.js';
import type { Workbench } from './workbench.js';

/** How to get a toolchain's program. */
export function installHint({ host }: Conf, program: string, variable: string): string {
  const tools = host === undefined ? [] : (targetForHost(host)?.tools ?? []);
  const other = tools.find(({ name }) => name.split('-').at(-1) === program.split('-').at(-1))?.name;
  if (other === program) return `add --install-tools, or run: ${installLine(tools)}`;
  return `install it and put it on PATH, or set ${variable} to ${other ?? 'the right program'}`;
}

function missingCompiler({ conf, cc: [program = ''] }: Workbench): Finding[] {
  if (conf.variables.CC !== undefined || findTool(conf, program) !== undefined) return [];
  const effect = conf.host === undefined ? '' : ", so configure would take the build machine's compiler";
  const message = `CC is not set and ${program} is not on PATH${effect}`;
  const hint = installHint(conf, program, 'CC');
  return [{ code: 'missing-tool', variable: 'CC', line: conf.lines.erl_xcomp_host, message, hint }];
}

/** Programs that the conf names, or leaves to configure, and that are not there. */
export function checkPrograms(bench: Workbench): Finding[] {
  const { conf, system } = bench;
  const used = variables.filter(
    ({ kind, section, set }) =>
      kind === 'command' && (!readerOfSection(section) || (section === system.section && set !== undefined)),
  );
  const named = used.flatMap(({ name }): Finding[] => {
    const [program] = splitWords(conf.variables[name]);
    if (program === undefined || findTool(conf, program) !== undefined) return [];
    const message = `${name} is ${program}, which is ${program.includes('/') ? 'no program' : 'not on PATH'}`;
    return [{ code: 'missing-tool', variable: name, message, hint: installHint(conf, program, name) }];
  });
  const relative = used.flatMap(({ name }): Finding[] => {
    const [program = ''] = splitWords(conf.variables[name]);
    const path = /^[^/]+\//.test(program) && findTool(conf, program);
    const message = `${name} is the relative path ${program}, but the build runs it from many folders`;
    return path ? [{ code: 'relative-path', variable: name, message, hint: `write ${path}` }] : [];
  });
  return [...missingCompiler(bench), ...named, ...relative];
}
