import { join } from 'node:path';
import type { Bundle } from '../../../app/stage.js';
import { compileLauncher } from '../../../package/executable/launcher.js';
import type { Launching } from '../../../package/executable/settings.js';
import { ownName, unpackedFolder } from '../../../package/executable/settings.js';
import { requireBundle, writeExecutable } from '../../../package/executable/write.js';
import type { Packager } from '../../../package/format/packager.js';
import { fileStem } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import { walk } from '../../../system/files/walk.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { directStart } from '../service/direct.js';

function launching(bundle: Bundle): Launching {
  const { source, config, executable } = bundle;
  const fallback = source.language === 'elixir' ? source.name : undefined;
  const { template, console, foreground, program, epmd, variables } = directStart(
    bundle,
    unpackedFolder,
    ownName,
    fallback,
  );
  if (executable === undefined) {
    const commands: Launching['commands'] = template ? {} : { start: foreground, foreground, console };
    return { script: [`${unpackedFolder}/bin/${source.name}`], commands, epmd, variables };
  }
  if (template === config.sysConfig.name) {
    throw new InputError('an executable cannot fill in the variables of sys.config.src', {
      hint: "name a plain file with the project file's app.sysConfig",
    });
  }
  return { variables, commands: { '': program(executable) } };
}

export const linuxExePackager: Packager = {
  takes: 'unix',
  tools: [],
  fileName: fileStem,
  write: (payload: Payload, file: string, context: Context): Promise<void> => {
    const members = walk(payload.folder).map(({ path, kind }) => ({
      path,
      source: kind === 'folder' ? undefined : join(payload.folder, path),
    }));
    const bundle = requireBundle(payload);
    return writeExecutable(bundle, members, launching(bundle), file, context);
  },
  carry: compileLauncher,
};
