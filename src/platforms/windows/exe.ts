import { realpathSync } from 'node:fs';
import { mainWords } from '../../app/bundle/scripts.js';
import type { Bundle } from '../../app/stage.js';
import { linkExecutable, requireBundle } from '../../package/executable/link.js';
import type { Launching } from '../../package/executable/settings.js';
import { ownName, releaseVariables, unpackedFolder } from '../../package/executable/settings.js';
import type { Packager } from '../../package/format/packager.js';
import { fileStem } from '../../package/format/packager.js';
import type { Payload } from '../../package/format/payload.js';
import type { Context } from '../../system/report/context.js';
import { listMembers } from './release/contents.js';

function launching(bundle: Bundle): Launching {
  const { source, runtime, main } = bundle;
  const inside = (...names: string[]): string => [unpackedFolder, ...names].join('\\').replaceAll('/', '\\');
  if (main === undefined) return { script: [inside('bin', `${source.name}.cmd`)], commands: {}, variables: {} };
  const erl = [
    inside(runtime.binFolder, 'erl.exe'),
    '-boot',
    inside('releases', source.version, 'start_clean'),
    '-config',
    inside('etc', 'sys.config'),
  ];
  return {
    commands: {
      '': [...erl, '+B', '-noshell', ...mainWords(main), '-extra', main.escript ? inside(main.escript) : ownName],
    },
    variables: releaseVariables(bundle, unpackedFolder, inside('etc', 'sys')),
  };
}

export const windowsExePackager: Packager = {
  takes: 'windows',
  tools: [],
  fileName: (payload: Payload): string => `${fileStem(payload)}.exe`,
  write: (payload: Payload, file: string, context: Context): Promise<void> => {
    const members = listMembers(payload.folder).map(({ path, source }) => ({
      path,
      source: source && realpathSync(source),
    }));
    return linkExecutable(payload, 'windows.c', members, launching(requireBundle(payload)), file, context);
  },
};
