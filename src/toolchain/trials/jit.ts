import { type Code, describeCode } from '../../target/code.js';
import { cpuForElf } from '../../target/cpus.js';
import { optionValue } from '../conf/arguments.js';
import { type Finding, flagSource } from '../conf/finding.js';
import { type Workbench, wantedCode } from './workbench.js';

const firstReleases: Record<string, number> = { x86_64: 24, aarch64: 25, aarch64_be: 25 };

function firstReleaseFor(code: Code | undefined): number | undefined {
  return code && firstReleases[cpuForElf(code)?.cpu ?? ''];
}

/** Whether configure builds the JIT if it finds a C++ compiler. `made` is the C compiler's code, where that is known. */
export function takesJit({ conf, tree, system }: Workbench, made?: Code): boolean {
  const first = firstReleaseFor(made ?? wantedCode(conf, system.codeFormat));
  return first !== undefined && (tree?.major ?? first) >= first && optionValue(conf, 'enable-jit') !== 'no';
}

/** Releases before the JIT let the flag pass, as they do any that they do not know. */
export function demandsJit({ conf, tree }: Workbench): boolean {
  return (optionValue(conf, 'enable-jit') ?? 'no') !== 'no' && (tree?.major ?? Infinity) >= 24;
}

export function checkJit(bench: Workbench, made: Code | undefined): Finding[] {
  const { conf, tree, system } = bench;
  if (!demandsJit(bench) || takesJit(bench, made)) return [];
  const code = made ?? wantedCode(conf, system.codeFormat);
  const first = firstReleaseFor(code);
  const cpu = code ? describeCode(code) : conf.host;
  const message = `--enable-jit is given, but OTP${first ? ` ${tree?.version}` : ''} has no JIT for ${cpu}`;
  const hint = `remove --enable-jit${first ? `, or use OTP ${first}` : '; the JIT needs 64-bit x86 or ARM'}`;
  return [{ code: 'unsupported-feature', variable: flagSource(conf, '--enable-jit'), message, hint }];
}
