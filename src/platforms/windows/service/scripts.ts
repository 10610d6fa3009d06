import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../../../app/bundle/layout.js';
import { fillTemplate } from '../../../app/bundle/template.js';
import type { Bundle, ServicePlatform } from '../../../app/runtime/platform.js';
import type { Source } from '../../../app/source/types.js';
import { InputError } from '../../../system/report/errors.js';
import { pathIn, windowsCommandLine } from './command-line.js';
import { configFolder, copyIncludedConfig, finish } from './config.js';
import { variableFiles } from './variables.js';

/** In the words of a batch file, this stands for a percent sign that cmd is to act on. */
const percent: string = '\0';

function batchText(text: string): string {
  if (text.includes('"')) {
    throw new InputError(`a Windows command cannot take the flag ${text}`, { hint: 'take it out of escript_emu_args' });
  }
  return text.replaceAll('%', '%%').replaceAll(percent, '%');
}

function batchLine(words: string[]): string {
  return words.map((word) => `"${batchText(word).replace(/\\+$/, '$&$&')}"`).join(' ');
}

/** The flags that start IEx in place of Erlang's shell. Debian's Elixir has no iex.bat that would know them. */
function shellFlags({ language, applications }: Source): string[] {
  if (language !== 'elixir') return [];
  const minor = Number(applications.find(({ name }) => name === 'elixir')?.version.split('.')[1]);
  const start = minor < 15 ? ['Elixir.IEx.CLI'] : minor < 17 ? ['elixir', '-s', 'elixir', 'start_iex'] : ['elixir'];
  return ['-noshell', '-user', ...start, '-extra', '--no-halt', '+iex'];
}

/** Windows would find these before our script. Gives the new name of the one that takes the commands which we pass on. */
function moveAside({ name, version, tool }: Source, dir: string): string | undefined {
  const inBin = (file: string): string => join(dir, 'bin', file);
  for (const suffix of ['.bat', '.cmd', '.ps1']) {
    if (existsSync(inBin(name + suffix))) renameSync(inBin(name + suffix), inBin(`${name}-${version}${suffix}`));
  }
  const script = `${name}-${version}${tool === 'mix' ? '.bat' : '.cmd'}`;
  return tool !== 'none' && existsSync(inBin(script)) ? script : undefined;
}

function valuesFor(bundle: Bundle, script: string | undefined): Record<string, string> {
  const { source, runtime, config, control, main, generated } = bundle;
  const { name, version, language } = source;
  const variable = (text: string): string => percent + text + percent;
  const line = windowsCommandLine(bundle, variable('RELEASE_ROOT'), `${percent}~dpn0`, {
    config: variable('release_config'),
    mode: variable('RELEASE_MODE'),
  });
  const settings = Object.entries(line.variables).map(([key, value]) => `set "${key}=${batchText(value)}"`);
  return {
    ...{ NAME: name, VERSION: version, CONTROL: control, LANGUAGE: language, SCRIPT: script ?? '' },
    ERTS: pathIn('%RELEASE_ROOT%', runtime.binFolder),
    VARIABLES: settings.join('\n'),
    ...{ NODE: batchLine(line.node), MODE: bundle.mode },
    CLEAN: batchLine(line.clean),
    PROGRAM: main ? batchLine(line.program(main)) : '',
    SHELL: shellFlags(source).join(' '),
    // Before OTP 26, only werl has the shell that can be a remote one.
    REMOTE_PROGRAM: Number.parseInt(runtime.ertsVersion, 10) < 14 ? 'werl.exe' : 'erl.exe',
    // Each tool names a node without being asked: mix always, and relx where the project has no vm.args.
    MIX_NODE: language === 'elixir' ? `${name}@localhost` : '',
    RELX_NODE: config.hasDefaultName ? name : '',
    // A relx release finds its files by paths from its own folder.
    WORKING_DIR: language === 'erlang' && !generated ? '%RELEASE_ROOT%' : '%release_folder%',
    TOOL_SERVICE: `${name}_${source.tool === 'mix' ? name : version}`,
  };
}

function addScripts(bundle: Bundle, dir: string): void {
  const { source, control, main } = bundle;
  const values = valuesFor(bundle, moveAside(source, dir));
  const script = (template: string, COMMAND: string): string =>
    ['environment.cmd', template]
      .map((name) => fillTemplate(name, { ...values, COMMAND }))
      .join('')
      .replaceAll('\n', '\r\n');
  const scripts = {
    [`bin/${control}.cmd`]: script('control.cmd', '%~1'),
    ...(main && { [`bin/${source.name}.cmd`]: script('command.cmd', 'main') }),
  };
  writeFiles(dir, scripts, 0o755);
  writeFiles(dir, { [`releases/${source.version}/prepare.escript`]: fillTemplate('prepare.escript', values) }, 0o644);
  writeFiles(dir, variableFiles(bundle), 0o600);
  copyIncludedConfig(bundle, dir);
}

export const windowsService: ServicePlatform = {
  config: { finish },
  configFolder,
  ertsFiles: /^(w?erl|erl_log|erlsrv|start_erl|inet_gethost|epmd|heart|escript)\.exe$|^(?!.*debug).*\.dll$/,
  scriptSuffix: '.cmd',
  addScripts,
};
