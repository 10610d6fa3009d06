import { realpathSync } from 'node:fs';
import type { Bundle } from '../../app/stage.js';
import { compileLauncher } from '../../package/executable/launcher.js';
import type { Launching } from '../../package/executable/settings.js';
import { ownName, unpackedFolder } from '../../package/executable/settings.js';
import { requireBundle, writeExecutable } from '../../package/executable/write.js';
import type { Packager } from '../../package/format/packager.js';
import { fileStem } from '../../package/format/packager.js';
import type { Payload } from '../../package/format/payload.js';
import type { Context } from '../../system/report/context.js';
import { listMembers } from './release/contents.js';
import { pathIn, windowsCommandLine } from './service/command-line.js';

function launching(bundle: Bundle): Launching {
  const { source, runtime, executable } = bundle;
  const inside = (path: string): string => pathIn(unpackedFolder, path);
  if (executable === undefined) return { script: [inside(`bin/${source.name}.cmd`)], commands: {}, variables: {} };
  const { program, variables } = windowsCommandLine(bundle, unpackedFolder, ownName);
  return { commands: { '': [inside(`${runtime.binFolder}/erl.exe`), ...program(executable)] }, variables };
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
    const bundle = requireBundle(payload);
    return writeExecutable(bundle, members, launching(bundle), file, context);
  },
  carry: compileLauncher,
};
