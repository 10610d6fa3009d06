import { machine } from 'node:os';
import { type Code, codeForCpu, codeIn, describeCode, suits } from '../../target/code.js';
import { splitWords } from '../conf/arguments.js';
import { findTool } from '../conf/compiler.js';
import type { Finding } from '../conf/finding.js';
import { demandsJit, takesJit } from './jit.js';
import { checkLibc, libcProgram } from './libc.js';
import { installHint, runsCxx } from './programs.js';
import type { Trial, Workbench } from './workbench.js';
import { wantedCode } from './workbench.js';

const library: string = 'int one(void);\nint one(void) { return 1; }';

/** The variable that holds the word which a compiler complains of. */
function culprit({ conf }: Workbench, { complaint }: Trial, suspects: string[]): string {
  const isNamed = (word: string): boolean => word.length > 3 && complaint.includes(word.replace(/^-Wl,/, ''));
  const named = suspects.slice(1).find((name) => splitWords(conf.variables[name]).some(isNamed));
  return named ?? suspects.find((name) => name in conf.variables) ?? (suspects[0] as string);
}

export function cannot(bench: Workbench, verb: string, trial: Trial, suspects: string[]): Finding {
  const variable = culprit(bench, trial, suspects);
  const { lines } = bench.conf;
  const noLibrary = /stdio\.h(: No such|' file not)|(cannot find|cannot open|find library) (S?crt1\.o|-lc\b)/.test(
    trial.complaint,
  );
  const remedy = noLibrary ? "install the target's C library, or mend --sysroot" : `mend ${variable}`;
  const message = `${trial.command.split(' ', 1)[0]} cannot ${verb} with the given flags${trial.complaint}`;
  const hint = `${remedy}; the command was: ${trial.command}`;
  return { code: 'compiler-failed', variable, line: lines[variable] ?? lines.erl_xcomp_host, message, hint };
}

function checkCpu(bench: Workbench, variable: string, command: string[], code: Code | undefined): Finding[] {
  const { conf, system } = bench;
  const wanted = wantedCode(conf, system.codeFormat);
  // Of a CPU that we do not know, we can still tell that it is not the build machine's.
  if (code === undefined || (wanted ? suits(code, wanted) : code.machine !== codeForCpu(machine())?.machine)) return [];
  const subject =
    variable in conf.variables ? `${variable}=${command.join(' ')}` : `${variable}, which is ${command[0]},`;
  const target = conf.host === undefined ? 'the build is for this machine' : `the host is ${conf.host}`;
  const hint =
    conf.host === undefined
      ? 'give --host=TRIPLET for a cross build'
      : `set ${variable} to a compiler for ${conf.host}, and check the flags that choose a CPU`;
  const message = `${subject} makes code for ${describeCode(code)}, but ${target}`;
  const line = variable in conf.variables ? undefined : conf.lines.erl_xcomp_host;
  return [{ code: 'wrong-cpu', variable, line, message, hint }];
}

export function checkByteOrder({ conf, cc }: Workbench, { byteOrder }: Code): Finding[] {
  const given = conf.variables.erl_xcomp_bigendian;
  const right = byteOrder === 'big' ? 'yes' : 'no';
  if (given === undefined || given === right) return [];
  const message = `erl_xcomp_bigendian=${given}, but ${cc.join(' ')} makes ${byteOrder}-endian code`;
  const hint = `set erl_xcomp_bigendian=${right}, or remove the line`;
  return [{ code: 'wrong-byte-order', variable: 'erl_xcomp_bigendian', message, hint }];
}

/** Tries the C compiler. `code` is what it makes, when that is right for the host. */
export async function checkC(bench: Workbench): Promise<{ findings: Finding[]; code?: Code }> {
  const { cc, cflags, system, source, make, link } = bench;
  const linked = system.links ? await link('program', libcProgram) : undefined;
  const text = system.links ? libcProgram : library;
  const made = linked?.ok ? linked : await make('object.o', [...cc, ...cflags, '-c', source('object.c', text)]);
  if (!made.ok) return { findings: [cannot(bench, 'compile', made, ['CC', 'CFLAGS', 'CPPFLAGS', 'LFS_CFLAGS'])] };
  const code = codeIn(made.output);
  const wrong = checkCpu(bench, 'CC', cc, code);
  if (wrong.length > 0) return { findings: wrong };
  const suspects = ['CC', 'LDFLAGS', 'LIBS', 'LFS_LDFLAGS', 'LFS_LIBS', 'CFLAGS'];
  if (linked?.ok === false) return { findings: [cannot(bench, 'link', linked, suspects)], code };
  return { findings: code && linked ? checkLibc(bench, linked.output) : [], code };
}

function missingCxx(bench: Workbench): Finding[] {
  const {
    conf,
    cxx: [program = ''],
  } = bench;
  const place = { variable: 'CXX', line: conf.lines.erl_xcomp_host };
  const install = installHint(conf, program, 'CXX');
  if (demandsJit(bench)) {
    const message = `--enable-jit needs a C++ compiler, but CXX is not set and ${program} is not on PATH`;
    return [{ ...place, code: 'missing-tool', message, hint: `${install}; or remove --enable-jit` }];
  }
  // With no C++ compiler at all, configure leaves the JIT out.
  if (!['g++', 'c++', 'clang++'].some((name) => findTool(conf, name))) return [];
  const message = `CXX is not set and ${program} is not on PATH, so the build machine's compiler would get the JIT`;
  return [{ ...place, code: 'no-cxx', message, hint: `${install}; or configure with --disable-jit` }];
}

/** Tries the C++ compiler, where the conf names one or the JIT will need one. `made` is the C compiler's code. */
export async function checkCxx(bench: Workbench, made: Code | undefined): Promise<Finding[]> {
  const { conf, system, cxx, ldflags, source, make } = bench;
  const { CXX, CPPFLAGS, CXXFLAGS } = conf.variables;
  const jit = conf.host !== undefined && takesJit(bench, made);
  if (!system.links || (CXX === undefined && !jit)) return [];
  if (findTool(conf, cxx[0] as string) === undefined) return CXX === undefined ? missingCxx(bench) : [];
  const file = source('program.cpp', 'int main() { return 0; }');
  // Without the JIT, no C++ is linked.
  const rest = jit ? ldflags : ['-c'];
  const trial = await make('cxx.out', [...cxx, ...splitWords(CPPFLAGS), ...splitWords(CXXFLAGS), file, ...rest]);
  const findings = trial.ok
    ? checkCpu(bench, 'CXX', cxx, codeIn(trial.output))
    : [cannot(bench, 'build a C++ program', trial, ['CXX', 'CXXFLAGS', 'CPPFLAGS'])];
  return runsCxx(bench, made) ? findings : findings.map((finding) => ({ ...finding, severity: 'warning' }));
}

export async function checkPreprocessor(bench: Workbench): Promise<Finding[]> {
  const { CPP, CPPFLAGS } = bench.conf.variables;
  if (CPP === undefined || !bench.system.links) return [];
  const file = bench.source('headers.c', '#include <limits.h>');
  const trial = await bench.make('headers.i', [...splitWords(CPP), ...splitWords(CPPFLAGS), file]);
  return trial.ok ? [] : [cannot(bench, 'preprocess', trial, ['CPP', 'CPPFLAGS'])];
}
