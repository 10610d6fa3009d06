import { readElf } from '../../readers/elf/read.js';
import { type Code, codeIn } from '../../target/code.js';
import { optionValue } from '../conf/arguments.js';
import { findTool } from '../conf/compiler.js';
import type { Finding } from '../conf/finding.js';
import { type NifLinker, nifLinkers } from '../conf/nif-linker.js';
import { cannot } from './compilers.js';
import { checkStaticLibcrypto } from './libcrypto.js';
import { buildLoader, type Loader, type Running } from './nif-loader.js';
import type { Trial, Workbench } from './workbench.js';

/** Like a real NIF, it has data, and calls both the C library and the emulator. */
const nif: string = `#include <stdio.h>
int enif_trial(void);
char trial_text[16];
__attribute__((visibility("default"))) int nif_init(void) { return sprintf(trial_text, "%d", enif_trial()); }`;

/** Apple's linker wants to see the emulator before it lets a NIF call it. */
const selfContained: string = 'int nif_init(void) { return 0; }';

const hasStaticNifs = ({ conf }: Workbench): boolean => (optionValue(conf, 'enable-static-nifs') ?? 'no') !== 'no';
const ownLinker: string = 'set DED_LD to the compiler and DED_LDFLAGS=-shared, which keeps LDFLAGS out of NIFs';

function staticEmulator({ conf }: Workbench): Finding {
  const asksForIt = (name: string): boolean => /(^|\s)--?static(-pie)?(\s|$)/.test(conf.variables[name] ?? '');
  const variable = ['LDFLAGS', 'LIBS', 'LFS_LDFLAGS'].find(asksForIt) ?? 'CC';
  const unneeded = ['with-asn1', 'with-crypto'].every((option) => optionValue(conf, option) === 'no');
  const message = `${variable} links the emulator statically, so it could load no NIF, such as those of asn1 and crypto`;
  const hint = `remove -static; or put the NIFs into the emulator with --enable-static-nifs, and ${ownLinker}`;
  return { severity: unneeded ? 'warning' : 'error', code: 'static-emulator', variable, message, hint };
}

function notShared({ conf }: Workbench, complaint: string = ''): Finding {
  const { DED_LDFLAGS } = conf.variables;
  const what = DED_LDFLAGS === undefined ? 'DED_LDFLAGS is empty, so DED_LD' : 'DED_LD with DED_LDFLAGS';
  const message = `${what} does not make a shared object, and no NIF would load${complaint}`;
  const hint = 'put -shared in DED_LDFLAGS, and no -r; or remove all of DED_LD*, and configure chooses';
  const line = conf.lines.DED_LDFLAGS ?? conf.lines.DED_LD;
  return { code: 'nif-not-shared', variable: 'DED_LDFLAGS', line, message, hint };
}

function failedLink(bench: Workbench, { variables }: NifLinker, trial: Trial): Finding {
  const { DED_LD, LDFLAGS } = bench.conf.variables;
  const asProgram = /undefined (reference to|symbol:) \W?(main|enif_trial)/.test(trial.complaint);
  if (DED_LD !== undefined && asProgram && !/ -shared /.test(trial.command)) return notShared(bench, trial.complaint);
  const suspects = LDFLAGS !== undefined && variables.includes('LDFLAGS') ? ['LDFLAGS', ...variables] : variables;
  const finding = cannot(bench, 'link a NIF', trial, suspects);
  if (DED_LD !== undefined) return finding;
  const remedy =
    suspects[0] === 'LDFLAGS' ? ownLinker : `put the flags that choose the target in ${variables[0]} itself`;
  return { ...finding, hint: finding.hint.replace(';', `, or ${remedy};`) };
}

async function judge(bench: Workbench, linker: NifLinker, trial: Trial, loader?: Loader): Promise<Finding[]> {
  if (!trial.ok) return [failedLink(bench, linker, trial)];
  if (hasStaticNifs(bench) || codeIn(trial.output) === undefined) return [];
  if (readElf(trial.output)?.type !== 'shared' && linker.variables.includes('DED_LD')) return [notShared(bench)];
  const refusal = await loader?.refusal(trial.output);
  if (refusal === undefined) return [];
  const { variables } = bench.conf;
  const variable = ['DED_LDFLAGS', 'LDFLAGS'].find((name) => name in variables) ?? linker.variables[0];
  const message = `a NIF that is linked as OTP would link it does not load: ${refusal}`;
  const hint = `mend the flags that hide symbols or forbid loading; the command was: ${trial.command}`;
  return [{ code: 'nif-not-loadable', variable, message, hint }];
}

/** Links a NIF as OTP will, alone and with a static libcrypto, and loads it where something runs the target's code. */
export async function checkNifs(bench: Workbench, code: Code | undefined, running?: Running): Promise<Finding[]> {
  const { conf, tree, system, cc, cflags, source, make } = bench;
  // A linker that is not there has been reported.
  const linkers = nifLinkers(conf, tree).filter(({ command: [program = ''] }) => findTool(conf, program));
  if (!system.tested || linkers.length === 0) return [];
  const compile = (name: string, text: string): Promise<Trial> => {
    const flags = [...cflags.filter((flag) => !/^-f(no-)?PIE$/.test(flag)), '-fPIC', '-w'];
    return make(`${name}.o`, [...cc, ...flags, '-c', source(`${name}.c`, text)]);
  };
  const link = (name: string, { command, libraries }: NifLinker, inputs: string[]): Promise<Trial> =>
    make(`${name}.so`, [...command, ...inputs, ...libraries]);
  const [object, loader] = await Promise.all([
    compile('nif', system.elfSysroot ? nif : selfContained),
    system.elfSysroot && !hasStaticNifs(bench) ? buildLoader(bench, running) : undefined,
  ]);
  if (!object.ok) return [cannot(bench, 'compile a NIF', object, ['CC', 'CFLAGS', 'CPPFLAGS'])];
  if (loader?.isStatic) return [staticEmulator(bench)];

  const verdicts = await Promise.all(
    linkers.map(async (linker, index) =>
      judge(bench, linker, await link(`nif${index || ''}`, linker, [object.output]), loader),
    ),
  );
  const sound = linkers.find((_linker, index) => verdicts[index]?.length === 0);
  if (sound === undefined) return verdicts[0] ?? [];
  const doubts = verdicts.flatMap((findings, index) =>
    findings.map((finding): Finding => {
      return { ...finding, severity: 'warning', message: `with ${linkers[index]?.releases}, ${finding.message}` };
    }),
  );
  const linkWith = async (text: string, archive: string): Promise<Trial> =>
    link('crypto', sound, [object.output, (await compile('crypto', text)).output, archive]);
  return [...doubts, ...(code ? await checkStaticLibcrypto(conf, code, linkWith, loader) : [])];
}
