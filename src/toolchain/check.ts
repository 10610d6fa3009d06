import type { Tree } from '../otp/tree.js';
import { withScratchFolder } from '../system/files/atomic.js';
import type { Diagnostic } from '../system/report/errors.js';
import { execute } from '../system/tasks/execute.js';
import type { Code } from '../target/code.js';
import { byLine, type Finding, toDiagnostic } from './conf/finding.js';
import { guessBuild, hostIsBuild, overriddenTarget } from './conf/system.js';
import type { Conf } from './conf/types.js';
import type { LoadedConf } from './load.js';
import { spoilsValue } from './rules/apply.js';
import { checkByteOrder, checkC, checkCxx, checkPreprocessor } from './trials/compilers.js';
import { checkNamedCpu } from './trials/cpu.js';
import { checkFeatures } from './trials/features.js';
import { checkJit } from './trials/jit.js';
import type { Running } from './trials/nif-loader.js';
import { checkNifs } from './trials/nifs.js';
import { checkOpenssl } from './trials/openssl.js';
import { checkPrograms } from './trials/programs.js';
import { checkRequests } from './trials/requests.js';
import { checkSysroot } from './trials/sysroot.js';
import { openWorkbench, type Workbench, wantedCode } from './trials/workbench.js';

/** With `running`, a NIF is also loaded, where something here runs the target's programs. */
export interface Where {
  tree?: Tree;
  running?: Running;
}

async function checkDistinct({ conf, tree }: Workbench): Promise<Finding[]> {
  if (tree === undefined || conf.build === undefined || !(await hostIsBuild(conf, tree))) return [];
  const build = conf.build === 'guess' ? await guessBuild(tree) : conf.build;
  if (build === conf.host) return [];
  const message = `the host ${conf.host} is the build machine ${build} under another name, which configure refuses`;
  const hint = `for a cross build give the host a vendor of its own, such as ${build.replace(/-\w+/, '-cross')}`;
  return [{ code: 'host-is-build', variable: 'erl_xcomp_host', message, hint }];
}

function checkLibraries({ conf, tree, system }: Workbench, made: Code | undefined): Finding[] {
  const target = made ?? wantedCode(conf, 'ELF');
  if (target === undefined || !system.elfSysroot) return [];
  const sysroot = checkSysroot(conf, target);
  return sysroot.length > 0 ? sysroot : checkOpenssl(conf, target, tree);
}

async function tryOut(bench: Workbench, running: Running | undefined): Promise<Finding[]> {
  const programs = checkPrograms(bench);
  const present = (name: string): boolean => !programs.some(({ variable }) => variable === name);
  const c = present('CC') ? await checkC(bench) : undefined;
  // What else is tried would only fail in the same way.
  const works = c?.findings.every(({ severity }) => severity === 'warning');
  const more = await Promise.all([
    checkDistinct(bench),
    works && present('CXX') ? checkCxx(bench, c?.code) : [],
    works && present('CPP') ? checkPreprocessor(bench) : [],
    works ? checkNifs(bench, c?.code, running) : [],
    works ? checkNamedCpu(bench, running) : [],
    works ? checkFeatures(bench) : [],
    works ? checkRequests(bench) : [],
    checkJit(bench, c?.code),
  ]);
  const byteOrder = c?.code ? checkByteOrder(bench, c.code) : [];
  return [...programs, ...(c?.findings ?? []), ...byteOrder, ...more.flat(), ...checkLibraries(bench, c?.code)];
}

/** The checks that run the conf's compiler, and look into its sysroot. */
export async function checkToolchain(conf: Conf, { tree, running }: Where = {}): Promise<Diagnostic[]> {
  // The compilers of such a platform are reached through scripts that work only within OTP's build.
  if (conf.host === undefined && overriddenTarget(conf) !== undefined) return [];
  const run = (): Promise<Finding[]> =>
    withScratchFolder((folder) => tryOut(openWorkbench(conf, tree, folder), running));
  // The trials take less than a second, so their result is not kept.
  const findings = await (running
    ? execute({ title: 'Try the toolchain', kind: 'query', run }, running.context)
    : run());
  return findings.map((finding) => toDiagnostic(conf, finding)).sort(byLine);
}

/** With one of these wrong, there is no telling which compiler is meant. */
const choosesCompiler: string[] = ['erl_xcomp_host', 'CC', 'CFLAGS', 'CPPFLAGS'];
/** After these, a part of the conf has not run. */
export const cutsShort: string[] = ['syntax', 'shell-error', 'conf-stopped'];

/** A loaded conf's diagnostics and its toolchain's, without those that only follow from another. */
export async function allDiagnostics({ conf, diagnostics }: LoadedConf, where: Where): Promise<Diagnostic[]> {
  // The compiler runs just as well without an -O level.
  const known = diagnostics.filter((diagnostic) => spoilsValue(diagnostic) && diagnostic.code !== 'no-optimisation');
  const spoilt = known.flatMap(({ variable }) => (variable === 'erl_xcomp_configure_flags' ? [] : (variable ?? [])));
  const hopeless =
    known.some(({ code }) => cutsShort.includes(code)) || spoilt.some((name) => choosesCompiler.includes(name));
  const more = hopeless ? [] : await checkToolchain(conf, where);
  return [...diagnostics, ...more.filter(({ variable }) => !spoilt.includes(variable ?? ''))].sort(byLine);
}
