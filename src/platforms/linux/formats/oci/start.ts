import { mainWords } from '../../../../app/bundle/scripts.js';
import type { Bundle } from '../../../../app/stage.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { Release } from '../../../../release/layout/read.js';
import { readRelease } from '../../../../release/layout/read.js';
import { InputError } from '../../../../system/report/errors.js';
import type { ImageStart } from '../parts/types.js';

/** What the start scripts do, for an image that has no shell to run them. */
function applicationStart({ source, runtime, config, main, service }: Bundle, prefix: string): ImageStart {
  const needsShell = [config.sysConfig, config.vmArgs].find(({ name }) => name.endsWith('.src'));
  if (needsShell) {
    throw new InputError(`an image has no shell to fill in the variables of ${needsShell.name}`, {
      hint: "name plain files with the project file's app.sysConfig and app.vmArgs",
    });
  }
  const [bin, release] = [`${prefix}/${runtime.binFolder}`, `${prefix}/releases/${source.version}`];
  const words =
    main && !service
      ? ['-boot', `${release}/start_clean`, '+B', '-noshell', ...mainWords(main), '-extra', source.name]
      : ['-boot', `${release}/start`, '-mode', 'embedded', '-noinput', '+Bd', '-args_file', `${release}/vm.args`];
  return {
    entrypoint: [`${bin}/erlexec`, '-config', `${release}/sys`, ...words],
    env: {
      ...{ ROOTDIR: prefix, BINDIR: bin, EMU: 'beam', PROGNAME: 'erl', HOME: '/tmp' },
      ...{ RELEASE_ROOT: prefix, RELEASE_NAME: source.name, RELEASE_VSN: source.version },
      RELEASE_SYS_CONFIG: `${release}/sys`,
      ...service?.env,
    },
  };
}

/** What the erl script does, without a shell. */
function runtimeStart({ binFolder }: Release, prefix: string): ImageStart {
  const erlexec = `${prefix}/${binFolder}/erlexec`;
  const erl = { ROOTDIR: prefix, BINDIR: `${prefix}/${binFolder}`, EMU: 'beam', PROGNAME: 'erl' };
  return { entrypoint: [erlexec], env: { ...erl, ESCRIPT_EMULATOR: erlexec, ERLC_EMULATOR: erlexec } };
}

/** How an image, which may have no shell, starts its payload. */
export function imageStart({ bundle, folder, metadata: { prefix } }: Payload): ImageStart {
  return bundle ? applicationStart(bundle, prefix) : runtimeStart(readRelease(folder), prefix);
}
