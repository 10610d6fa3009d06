import { type Main, mainWords } from '../../../app/bundle/scripts.js';
import type { Config } from '../../../app/config/read.js';
import type { ServiceSettings } from '../../../app/config/settings.js';
import type { Source } from '../../../app/source/types.js';
import type { ImageStart } from '../../../package/format/payload.js';
import type { Release } from '../../../release/layout/read.js';
import { InputError } from '../../../system/report/errors.js';

export interface ImageRequest {
  source: Source;
  runtime: Release;
  config: Config;
  main?: Main;
  service?: ServiceSettings;
}

/** What the start scripts do, for an image that has no shell to run them. */
export function imageStart({ source, runtime, config, main, service }: ImageRequest, prefix: string): ImageStart {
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
