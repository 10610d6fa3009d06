import { installLine } from '../../system/exec/tools.js';
import type { Code } from '../../target/code.js';
import { debiansTools, targetForHost } from '../../target/find.js';
import { readerOfSection } from '../../target/systems.js';
import { optionValue, splitWords } from '../conf/arguments.js';
import { findTool } from '../conf/compiler.js';
import type { Finding } from '../conf/finding.js';
import { nifLinkers } from '../conf/nif-linker.js';
import type { Conf } from '../conf/types.js';
import { variables } from '../conf/variables.js';
import { demandsJit, takesJit } from './jit.js';
import type { Workbench } from './workbench.js';

/** How to get a toolchain's program. */
export function installHint({ host }: Conf, program: string, variable: string): string {
  const tools = host === undefined ? [] : debiansTools(targetForHost(host));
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

function insistsOnCxx({ conf, system }: Workbench): boolean {
  const alternatives = optionValue(conf, 'enable-use-embedded-3pp-alternatives') === 'yes' ? 'no' : 'yes';
  return system.needsCxx === true || (optionValue(conf, 'enable-builtin-ryu') ?? alternatives) === 'no';
}

/** Up to OTP 27, a cross build never has wx. */
function mayBuildWx({ conf, tree }: Workbench): boolean {
  if (conf.host === undefined) return true;
  const found = optionValue(conf, 'with-wx-config') ?? findTool(conf, 'wx-config');
  return (tree?.major ?? Infinity) > 27 && optionValue(conf, 'with-wx') !== 'no' && found !== undefined;
}

/** OTP's C++ is the JIT, wx, and what may stand in for the built-in Ryu. */
export function runsCxx(bench: Workbench, made?: Code): boolean {
  return takesJit(bench, made) || mayBuildWx(bench) || insistsOnCxx(bench);
}

/** Why the build does without the program that a variable names, if it does. */
function dispensable(bench: Workbench, name: string): string | undefined {
  const { conf, tree, system } = bench;
  if (!system.tested) return undefined;
  if (name === 'GETCONF') return 'configure does without its answers';
  if (name === 'CXX' && !runsCxx(bench)) return 'this build has no C++';
  if (name === 'CXX')
    return demandsJit(bench) || insistsOnCxx(bench) ? undefined : 'configure leaves out the JIT and wx';
  if (name !== 'LD') return undefined;
  const linkers = nifLinkers(conf, tree);
  const runs = linkers.filter(({ variables }) => variables.includes('LD'));
  if (runs.length === 0) return 'OTP does not run it';
  return runs.length < linkers.length ? `only ${runs[0]?.releases} run it` : undefined;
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
  const weighed = [...named, ...relative].map((finding): Finding => {
    const reason = dispensable(bench, finding.variable as string);
    if (reason === undefined) return finding;
    const hint = `remove the line, or ${finding.hint}`;
    return { ...finding, severity: 'warning', message: `${finding.message}; ${reason}`, hint };
  });
  return [...missingCompiler(bench), ...weighed];
}
