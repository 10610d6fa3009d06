import type { Bundle } from '../../../../app/stage.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { Release } from '../../../../release/layout/read.js';
import { readRelease } from '../../../../release/layout/read.js';
import { InputError } from '../../../../system/report/errors.js';
import { directStart } from '../../service/direct.js';
import type { ImageStart } from '../parts/types.js';

/** What the start scripts do, for an image that has no shell to run them. */
function applicationStart(bundle: Bundle, prefix: string): ImageStart {
  const { source, main, service } = bundle;
  const { template, foreground, program, variables } = directStart(bundle, prefix, source.name);
  if (template) {
    throw new InputError(`this image has no BusyBox to fill in the variables of ${template}`, {
      hint: "name plain files with the project file's app.sysConfig and app.vmArgs",
    });
  }
  return {
    entrypoint: main && !service ? program(main) : foreground,
    env: variables,
  };
}

/** What the erl script does, without a shell. */
function runtimeStart({ binFolder }: Release, prefix: string): ImageStart {
  const erlexec = `${prefix}/${binFolder}/erlexec`;
  const erl = { ROOTDIR: prefix, BINDIR: `${prefix}/${binFolder}`, EMU: 'beam', PROGNAME: 'erl' };
  return { entrypoint: [erlexec], env: { ...erl, ESCRIPT_EMULATOR: erlexec, ERLC_EMULATOR: erlexec } };
}

/** The start scripts read env.sh, fill in .src files, and prefer a configuration that is mounted under /etc. */
function scriptStart({ source: { name }, control, main, service }: Bundle, prefix: string): ImageStart {
  const entrypoint = main && !service ? [`${prefix}/bin/${name}`] : [`${prefix}/bin/${control}`, 'start'];
  return { entrypoint, env: {} };
}

/** How an image starts its payload. `hasTools` says that it has what the start scripts need. */
export function imageStart({ bundle, folder, metadata: { prefix } }: Payload, hasTools: boolean): ImageStart {
  if (!bundle) return runtimeStart(readRelease(folder), prefix);
  return (hasTools ? scriptStart : applicationStart)(bundle, prefix);
}
