import { commandLine } from '../../../app/bundle/command-line.js';
import { writeFiles } from '../../../app/bundle/layout.js';
import { fillTemplate } from '../../../app/bundle/template.js';
import { lineAt } from '../../../app/config/cookie.js';
import type { ConfigFile } from '../../../app/config/read.js';
import type { Bundle, ServicePlatform } from '../../../app/runtime/platform.js';
import { InputError } from '../../../system/report/errors.js';

const variable: RegExp = /\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** Windows has no awk, and erlsrv runs no script. */
function withDefaults(file: string, text: string): string {
  return text.replace(variable, (_all, name: string, fallback: string | undefined, index: number) => {
    if (fallback !== undefined) return fallback;
    const hint = `give it a default, as \${${name}:-VALUE}, or name a plain file in the project file's app`;
    throw new InputError(`\${${name}} cannot be filled in on Windows`, { file, line: lineAt(text, index), hint });
  });
}

function finish(name: string, file: string, text: string): ConfigFile {
  if (name === 'sys.config' && /^%.*RUNTIME_CONFIG=true/m.test(text)) {
    const hint = 'set reboot_system_after_config to false';
    throw new InputError('a release that restarts after runtime.exs cannot be packaged for Windows', { file, hint });
  }
  // Nothing fills such a cookie in here, so it would be the same everywhere.
  const safe = text.replace(/-setcookie\s+\S*\$\{\S*/g, '');
  return { name, text: file.endsWith('.src') ? withDefaults(file, safe) : safe };
}

function batchQuote(word: string): string {
  if (word.includes('"')) {
    throw new InputError(`a Windows command cannot take the flag ${word}`, { hint: 'take it out of escript_emu_args' });
  }
  return `"${word.replaceAll('%', '%%')}"`;
}

function addScripts(bundle: Bundle, dir: string): void {
  const { source, runtime, control, main } = bundle;
  const inside = (path: string): string => `%RELEASE_ROOT%/${path}`;
  const places = { inside, sysConfig: '%config%\\sys', vmArgs: '%config%\\vm.args', self: '%~dpn0' };
  const { clean, program } = commandLine(bundle, places);
  const all = {
    ...{ NAME: source.name, VERSION: source.version, CONTROL: control, LANGUAGE: source.language },
    NODE: source.language === 'elixir' ? source.name : '',
    PROGRAM_NAME: main?.escript ? inside(main.escript) : places.self,
    ERTS: runtime.binFolder.replaceAll('/', '\\'),
    MAIN_FLAGS: main ? program(main).slice(clean.length, -2).map(batchQuote).join(' ') : '',
  };
  const script = (template: string): string =>
    `${fillTemplate('environment.cmd', all)}${fillTemplate(`${template}.cmd`, all)}`.replaceAll('\n', '\r\n');
  const scripts = {
    [`bin/${control}.cmd`]: script('control'),
    ...(main && { [`bin/${source.name}.cmd`]: script('command') }),
  };
  writeFiles(dir, scripts, 0o755);
}

export const windowsService: ServicePlatform = {
  config: { finish },
  // erlsrv runs no script that could choose between a default and an edited copy.
  configFolder: 'etc',
  ertsFiles: /^(erl|erl_log|erlsrv|inet_gethost|epmd|heart|escript)\.exe$|^(?!.*debug).*\.dll$/,
  scriptSuffix: '.cmd',
  addScripts,
};
