import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commandLine } from '../../../app/bundle/command-line.js';
import { writeFiles } from '../../../app/bundle/layout.js';
import { fillTemplate } from '../../../app/bundle/template.js';
import type { ConfigFile } from '../../../app/config/read.js';
import { defaultCrashDumpBytes } from '../../../app/config/service.js';
import type { Bundle, ServicePlatform } from '../../../app/runtime/platform.js';
import { majorOf } from '../../../otp/releases.js';
import { shellQuote } from '../../../system/exec/command.js';

/** The programs of ERTS that have a script of ours in front of them. The real one gets the suffix `.bin`. */
const wrapped: string[] = ['erlexec', 'erl_call'];

function valuesFor(bundle: Bundle): Record<string, string> {
  const { source, runtime, config, service, control, main, generated } = bundle;
  // The marks stand for the script's own variables, which must stay outside the quotes.
  const [root, sysConfig, vmArgs, self] = ['\0RELEASE_ROOT\0', '\0RELEASE_SYS_CONFIG\0', '\0vm_args\0', '\0self\0'];
  const mode = '\0{RELEASE_MODE:-embedded}\0';
  const places = { inside: (path: string): string => join(root, path), sysConfig, vmArgs, self, mode };
  const { node, clean, program } = commandLine(bundle, places);
  const quoted = (word: string): string =>
    word
      .split('\0')
      .map((part, index) => (index % 2 ? `"$${part}"` : part && shellQuote(part)))
      .join('');
  const line = (words: string[]): string => words.map(quoted).join(' ');
  return {
    ...{ NAME: source.name, VERSION: source.version, CONTROL: control, ERTS: runtime.binFolder },
    ...{ TOOL: source.tool, LANGUAGE: source.language, HAS_MAIN: String(main !== undefined) },
    ...{ NODE: line(node), MODE: bundle.mode },
    CLEAN: line(clean),
    // The command's own script gives the name that it was started by.
    PROGRAM: main ? line(program(main).slice(0, main.runner ? undefined : -1)) : '',
    PROGRAM_NAME: main?.runner ? '' : main?.escript ? `"\${self%/*}"/../${shellQuote(main.escript)}` : '"$0"',
    // Each tool names a node without being asked: mix always, and relx where the project has no vm.args.
    MIX_NODE: source.language === 'elixir' ? source.name : '',
    RELX_NODE: config.hasDefaultName ? source.name : '',
    DATA: service ? (service.dataDir ?? `/var/lib/${source.name}`) : '/no/service',
    PRE_START: shellQuote(service?.preStart ?? ''),
    CRASH_DUMP_BYTES: service ? String(service.crashDumpBytes ?? defaultCrashDumpBytes) : '',
    WORKING_DIR: generated ? '.' : '',
    RUNS_IN_RELEASE: String(source.language === 'erlang' && !generated),
  };
}

function insertAfter(file: string, place: RegExp, line: string): void {
  if (!existsSync(file)) return;
  writeFileSync(
    file,
    readFileSync(file, 'latin1').replace(place, (found) => found + line),
    'latin1',
  );
}

function addScripts(bundle: Bundle, dir: string): void {
  const { source, runtime, control, main } = bundle;
  const [values, bin] = [valuesFor(bundle), runtime.binFolder];
  const own = join(dir, 'bin', source.name);
  if (existsSync(own)) renameSync(own, `${own}-${source.version}`);
  const present = wrapped.filter((name) => existsSync(join(dir, bin, name)));
  for (const name of present) renameSync(join(dir, bin, name), join(dir, bin, `${name}.bin`));
  const filled = (templates: [path: string, name: string][]): Record<string, string> =>
    Object.fromEntries(templates.map(([path, name]) => [path, fillTemplate(name, values)]));
  const programs = ['erl', ...present].map((name): [string, string] => [`${bin}/${name}`, `${name}.sh`]);
  if (main) programs.push([`bin/${source.name}`, 'command.sh']);
  writeFiles(dir, filled([[`bin/${control}`, 'control.sh'], ...programs]), 0o755);
  writeFiles(dir, filled(['common.sh', 'prepare.sh', 'flags.awk'].map((name) => [`${bin}/${name}`, name])), 0o644);
  const guard = '[ -z "${RELEASE_ENV_READ-}" ] || return 0 # The start script has read this file.\n';
  if (source.tool === 'mix') insertAfter(join(dir, 'releases', source.version, 'env.sh'), /^(#!.*\n)?/, guard);
  // From OTP 27 an escript is compiled unless it says otherwise, and a release seldom has the compiler.
  if (source.tool === 'relx' && majorOf(runtime.otpVersion) >= 27)
    insertAfter(join(dir, 'bin/nodetool'), /^(?![\s\S]*-mode\()#!.*\n(%.*\n)*/, '-mode(interpret).\n');
}

export const linuxService: ServicePlatform = {
  // The start script fills in the variables.
  config: { finish: (name, file, text): ConfigFile => ({ name: file.endsWith('.src') ? `${name}.src` : name, text }) },
  ertsFiles: /^(beam(\.smp)?|erlexec|erl_child_setup|inet_gethost|epmd|heart|escript|erl_call|run_erl|to_erl)$/,
  scriptSuffix: '',
  addScripts,
};
