import { fillTemplate } from '../../../app/bundle/template.js';
import { lineAt } from '../../../app/config/cookie.js';
import type { ConfigFile } from '../../../app/config/read.js';
import type { ScriptFacts, ScriptRunner, ServicePlatform } from '../../../app/runtime/platform.js';
import type { Manifest } from '../../../app/source/manifest.js';
import type { Launcher } from '../../../release/launch/types.js';
import type { Release } from '../../../release/layout/read.js';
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
  return { name, text: file.endsWith('.src') ? withDefaults(file, text) : text };
}

function batchQuote(word: string): string {
  if (word.includes('"')) {
    throw new InputError(`a Windows command cannot take the flag ${word}`, { hint: 'take it out of escript_emu_args' });
  }
  return `"${word.replaceAll('%', '%%')}"`;
}

function startScripts({
  values,
  name,
  control,
  binFolder,
  mainWords,
  hasMain,
  escript,
}: ScriptFacts): Record<string, string> {
  const PROGRAM_NAME = escript ? `%RELEASE_ROOT%/${escript}` : '%~dpn0';
  const all = {
    ...values,
    PROGRAM_NAME,
    ERTS: binFolder.replaceAll('/', '\\'),
    MAIN_FLAGS: mainWords.map(batchQuote).join(' '),
  };
  const script = (template: string): string =>
    `${fillTemplate('environment.cmd', all)}${fillTemplate(`${template}.cmd`, all)}`.replaceAll('\n', '\r\n');
  return { [`bin/${control}.cmd`]: script('control'), ...(hasMain && { [`bin/${name}.cmd`]: script('command') }) };
}

function scriptRunner(_release: Release, _manifest: Manifest, launcher: Launcher): ScriptRunner {
  const {
    file,
    args: [erl = ''],
    env,
  } = launcher.erl([]);
  return (name, args) => ({ file, args: ['cmd', '/c', erl.replace(/erl\.exe$/, `${name}.cmd`), ...args], env });
}

export const windowsService: ServicePlatform = {
  config: {
    envScript: {
      name: 'env.bat',
      cookie: { setting: /^[ \t]*@?set[ \t]+"?RELEASE_COOKIE=(.*)$/gim, reference: /^%\w+%"?$/, blank: 'rem' },
    },
    finish,
  },
  // erlsrv runs no script that could choose between a default and an edited copy.
  configFolder: 'etc',
  ertsFiles: /^(erl|erl_log|erlsrv|inet_gethost|epmd|heart|escript)\.exe$|^(?!.*debug).*\.dll$/,
  rebarName: 'win32',
  scriptSuffix: '.cmd',
  startScripts,
  scriptRunner,
};
