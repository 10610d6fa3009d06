import { nodeNameIn } from '../../../app/config/read.js';
import type { ServiceSettings } from '../../../app/config/settings.js';
import type { Source } from '../../../app/source/types.js';
import { installFolder, type WindowsService } from './erlsrv.js';

const onFail = { always: 'restart_always', 'on-failure': 'restart', no: 'ignore' } as const;

/** The service as the Windows installer registers it. */
export function erlsrvService(
  { name, version, description }: Source,
  vmArgs: string,
  service: ServiceSettings,
): WindowsService {
  const inside = (...names: string[]): string => [installFolder, ...names].join('\\');
  const node = nodeNameIn(vmArgs);
  return {
    name,
    comment: service.description ?? (description?.replace(/\s+/g, ' ').trim() || name),
    // erlsrv always names the node. One that did not ask for a name stays on loopback.
    ...(node?.long ? { longName: node.name } : { sname: node?.name ?? `${name}@localhost` }),
    args: [
      ...['-boot', inside('releases', version, 'start'), '-mode', 'embedded', '-config', inside('etc', 'sys.config')],
      ...(node ? [] : ['-kernel', 'inet_dist_use_interface', '{127,0,0,1}']),
      ...['-args_file', inside('etc', 'vm.args')],
    ],
    env: {
      RELEASE_ROOT: installFolder,
      RELEASE_NAME: name,
      RELEASE_VSN: version,
      RELEASE_SYS_CONFIG: inside('etc', 'sys'),
      ...(!node && { ERL_EPMD_ADDRESS: '127.0.0.1' }),
      ...service.env,
    },
    workDir: installFolder,
    stopAction: 'init:stop().',
    onFail: onFail[service.restart ?? 'on-failure'],
    start: service.start,
  };
}
