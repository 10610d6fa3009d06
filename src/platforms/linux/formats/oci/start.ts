import { controlName, mainWords } from '../../../../app/bundle/scripts.js';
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
    throw new InputError(`this image has no BusyBox to fill in the variables of ${needsShell.name}`, {
      hint: "name plain files with the project file's app.sysConfig and app.vmArgs",
    });
  }
  const [bin, release] = [`${prefix}/${runtime.binFolder}`, `${prefix}/releases/${source.version}`];
  const words =
    main && !service
      ? [
          '-boot',
          `${release}/start_clean`,
          '+B',
          '-noshell',
          ...mainWords(main),
          '-extra',
          main.escript ? `${prefix}/${main.escript}` : source.name,
        ]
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

/** The start scripts read env.sh, fill in .src files, and prefer a configuration that is mounted under /etc. */
function scriptStart({ source: { name }, main, service }: Bundle, prefix: string): ImageStart {
  const entrypoint =
    main && !service ? [`${prefix}/bin/${name}`] : [`${prefix}/bin/${controlName(name, main)}`, 'start'];
  return { entrypoint, env: { HOME: '/tmp', ...service?.env } };
}

/** How an image starts its payload. `hasTools` says that it has what the start scripts need. */
export function imageStart({ bundle, folder, metadata: { prefix } }: Payload, hasTools: boolean): ImageStart {
  if (!bundle) return runtimeStart(readRelease(folder), prefix);
  return (hasTools ? scriptStart : applicationStart)(bundle, prefix);
}
