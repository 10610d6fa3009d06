import { type Naming, namingOf } from '../../../app/bundle/command-line.js';
import { nodeNameIn } from '../../../app/config/read.js';
import { defaultCrashDumpBytes } from '../../../app/config/service.js';
import type { ServiceSettings } from '../../../app/config/settings.js';
import type { Bundle } from '../../../app/runtime/platform.js';
import { namingBy, pathIn, windowsCommandLine } from './command-line.js';
import { installFolder, type WindowsService } from './erlsrv.js';
import { serviceVariables } from './variables.js';

const onFail = { always: 'restart_always', 'on-failure': 'restart', no: 'ignore' } as const;

/** erlsrv always names the node. One that did not ask for a name stays on loopback. */
function naming(bundle: Bundle, { RELEASE_NODE, RELEASE_DISTRIBUTION }: Record<string, string>): Naming {
  const { text } = bundle.config.vmArgs;
  const flag = RELEASE_DISTRIBUTION === 'name' ? '-name' : '-sname';
  if (RELEASE_NODE && RELEASE_DISTRIBUTION !== 'none' && !nodeNameIn(text))
    return namingBy(bundle, `${flag} ${RELEASE_NODE}\n${text}`);
  return namingOf(bundle, `${bundle.source.name}@localhost`);
}

/** The service as the Windows installer registers it. */
export function erlsrvService(bundle: Bundle, service: ServiceSettings): WindowsService {
  const { name, description } = bundle.source;
  const { node, variables } = windowsCommandLine(bundle, installFolder, name, {
    mode: service.env?.RELEASE_MODE || undefined,
  });
  const named = naming(bundle, service.env ?? {});
  const { env, file } = serviceVariables(bundle);
  return {
    name,
    comment: service.description ?? (description?.replace(/\s+/g, ' ').trim() || name),
    ...(named.name?.long ? { longName: named.name.name } : { sname: named.name?.name }),
    args: [
      ...(named.flags[0] === '-sname' ? named.flags.slice(2) : named.flags),
      // From the working folder, since the installer's strings are short.
      ...(file ? ['-args_file', pathIn('.', file)] : []),
      ...node,
    ],
    env: {
      ERL_CRASH_DUMP_BYTES: String(service.crashDumpBytes ?? defaultCrashDumpBytes),
      ...variables,
      ...named.variables,
      ...env,
    },
    workDir: installFolder,
    stopAction: 'init:stop().',
    onFail: onFail[service.restart ?? 'on-failure'],
    start: service.start,
  };
}
