import type { Bundle } from '../../../../app/stage.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { Release } from '../../../../release/layout/read.js';
import { readRelease } from '../../../../release/layout/read.js';
import { InputError } from '../../../../system/report/errors.js';
import { directStart } from '../../service/direct.js';
import type { ImageStart } from '../parts/types.js';
import { homeOf, startsNode } from './account.js';
import type { Scripting } from './root.js';
import { imageSettings } from './settings.js';

/** What the start scripts do, for an image that has no shell to run them. */
function applicationStart(bundle: Bundle, prefix: string): ImageStart {
  const { source, main, service } = bundle;
  const { template, foreground, program, variables } = directStart(bundle, prefix, source.name);
  if (template) {
    throw new InputError(`this image has no BusyBox to fill in the variables of ${template}`, {
      hint: "name plain files with the project file's app.sysConfig and app.vmArgs",
    });
  }
  if (service?.preStart) {
    throw new InputError('this image has no BusyBox to run app.service.preStart', {
      hint: 'give image.baseImage an image that has a shell',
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

function startOf({ bundle, folder, metadata: { prefix } }: Payload, scripting: Scripting): ImageStart {
  if (!bundle) return runtimeStart(readRelease(folder), prefix);
  return (scripting === 'tools' ? scriptStart : applicationStart)(bundle, prefix);
}

/** How an image starts its payload. `inherited` are the base image's variables. */
export function imageStart(payload: Payload, scripting: Scripting, inherited: Record<string, string>): ImageStart {
  const { entrypoint, env } = startOf(payload, scripting);
  const { PATH = '/usr/bin:/bin', LD_LIBRARY_PATH } = inherited;
  const defaults = {
    LANG: 'C.UTF-8',
    ...inherited,
    PATH: `${payload.metadata.prefix}/bin:${PATH}`,
    LD_LIBRARY_PATH: LD_LIBRARY_PATH ? `${LD_LIBRARY_PATH}:/lib` : '/lib',
    ...(scripting === 'none' && { ERL_INETRC: '/etc/inetrc' }),
    ...env,
    HOME: homeOf(payload),
    ...(startsNode(payload) && { RELEASE_WORKING_DIR: homeOf(payload) }),
  };
  const service = payload.bundle?.service?.env ?? {};
  // The start script reads service.env from its private file, but takes only what is not set already.
  const unset = Object.entries(defaults).filter(([name]) => !Object.hasOwn(service, name));
  const given = { ...(scripting !== 'tools' && service), ...imageSettings(payload).env };
  return { entrypoint, env: { ...Object.fromEntries(unset), ...given } };
}
