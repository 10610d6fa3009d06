import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fillTemplate } from '../../../app/bundle/template.js';
import type { ConfigFile } from '../../../app/config/read.js';
import type { ScriptFacts, ScriptRunner, ServicePlatform } from '../../../app/runtime/platform.js';
import type { Manifest } from '../../../app/source/manifest.js';
import type { Launcher } from '../../../release/launch/types.js';
import type { Release } from '../../../release/layout/read.js';
import { shellQuote } from '../../../system/exec/command.js';

function startScripts({
  values,
  name,
  control,
  binFolder,
  mainWords,
  hasMain,
  escript,
}: ScriptFacts): Record<string, string> {
  const script = (template: string): string =>
    fillTemplate(`${template}.sh`, {
      ...values,
      ERTS: binFolder,
      PROGRAM_NAME: escript ? `"\${self%/*}/../${escript}"` : '"$0"',
      MAIN_FLAGS: mainWords.map(shellQuote).join(' '),
    });
  return {
    [`bin/${control}`]: script('control'),
    ...(hasMain && { [`bin/${name}`]: script('command') }),
    [`${binFolder}/erl`]: script('erl'),
  };
}

function scriptRunner(release: Release, manifest: Manifest, launcher: Launcher): ScriptRunner | undefined {
  const { local } = launcher;
  if (local === undefined) return undefined;
  // The scripts follow links to find their bundle, so the launcher's shadow needs copies.
  for (const path of [...manifest.commands.map((name) => `bin/${name}`), `${release.binFolder}/erl`]) {
    rmSync(join(local.root, path));
    copyFileSync(join(release.root, path), join(local.root, path));
  }
  const env = {
    ...Object.fromEntries(
      Object.keys(process.env).flatMap((name) => (name.startsWith('RELEASE_') ? [[name, undefined]] : [])),
    ),
    ...local.env,
    // Not the /etc of this machine.
    RELEASE_CONFIG_DIR: join(local.root, 'releases', release.name),
  };
  return (name, args) => ({ file: join(local.root, 'bin', name), args, env });
}

export const linuxService: ServicePlatform = {
  config: {
    envScript: {
      name: 'env.sh',
      cookie: {
        setting: /^[ \t]*(?:export[ \t]+)?RELEASE_COOKIE=(.*)$/gm,
        reference: /^"?\$(\w+|\{\w+\}|\(.*)"?$/,
        blank: ':',
      },
    },
    // The start script fills in the variables.
    finish: (name, file, text): ConfigFile => ({ name: file.endsWith('.src') ? `${name}.src` : name, text }),
  },
  ertsFiles: /^(beam(\.smp)?|erlexec|erl_child_setup|inet_gethost|epmd|heart|escript)$/,
  scriptSuffix: '',
  startScripts,
  scriptRunner,
};
