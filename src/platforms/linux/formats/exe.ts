import { join } from 'node:path';
import { mainWords } from '../../../app/bundle/scripts.js';
import type { ConfigFile } from '../../../app/config/read.js';
import { nodeNameIn } from '../../../app/config/read.js';
import type { Bundle } from '../../../app/stage.js';
import { linkExecutable, requireBundle } from '../../../package/executable/link.js';
import type { Launching } from '../../../package/executable/settings.js';
import { ownName, releaseVariables, unpackedFolder } from '../../../package/executable/settings.js';
import type { Packager } from '../../../package/format/packager.js';
import { fileStem } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import { walk } from '../../../system/files/walk.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';

function launching(bundle: Bundle): Launching {
  const { source, runtime, config, main } = bundle;
  const [bin, release] = [`${unpackedFolder}/${runtime.binFolder}`, `${unpackedFolder}/releases/${source.version}`];
  const erl = [`${bin}/erlexec`, '-config', `${release}/sys`];
  const variables = {
    ROOTDIR: unpackedFolder,
    BINDIR: bin,
    EMU: 'beam',
    PROGNAME: 'erl',
    ...releaseVariables(bundle, unpackedFolder, `${release}/sys`),
  };
  const isTemplate = (file: ConfigFile): boolean => file.name.endsWith('.src');
  if (main) {
    if (isTemplate(config.sysConfig)) {
      throw new InputError('an executable cannot fill in the variables of sys.config.src', {
        hint: "name a plain file with the project file's app.sysConfig",
      });
    }
    const name = main.escript ? `${unpackedFolder}/${main.escript}` : ownName;
    return {
      variables,
      commands: {
        '': [...erl, '-boot', `${release}/start_clean`, '+B', '-noshell', ...mainWords(main), '-extra', name],
      },
    };
  }
  const isNamed = nodeNameIn(config.vmArgs.text) !== undefined;
  const name = source.kind === 'mix' && !isNamed ? ['-sname', source.name] : [];
  const node = [...erl, '-boot', `${release}/start`, '-mode', 'embedded', ...name, '-args_file', `${release}/vm.args`];
  const start = [...node, '-noinput', '+Bd'];
  return {
    script: [`${unpackedFolder}/bin/${source.name}`],
    commands: [config.sysConfig, config.vmArgs].some(isTemplate) ? {} : { start, foreground: start, console: node },
    epmd: isNamed || name.length > 0 ? [`${bin}/epmd`, '-daemon'] : undefined,
    variables,
  };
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
    return linkExecutable(payload, 'linux.c', members, launching(requireBundle(payload)), file, context);
  },
};
