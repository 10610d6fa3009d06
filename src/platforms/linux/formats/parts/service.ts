import { serviceEnvironmentFile } from '../../../../app/bundle/paths.js';
import type { ServiceSettings } from '../../../../app/config/settings.js';
import { accountOf } from '../../../../package/format/names.js';
import type { Payload } from '../../../../package/format/payload.js';
import { shellQuote } from '../../../../system/exec/command.js';
import type { Account } from './access.js';
import { initParts } from './init.js';
import { systemdParts } from './systemd.js';
import { systems } from './systems.js';
import type { SystemFormat, SystemParts } from './types.js';

/** A node's home and working folder. */
export function dataFolder(name: string, service: ServiceSettings | undefined): string {
  return service?.dataDir ?? `/var/lib/${name}`;
}

export function serviceAccount({ bundle }: Payload, format: SystemFormat): Account | undefined {
  if (bundle?.service === undefined) return undefined;
  const { source, service } = bundle;
  const user = accountOf(source.name, service);
  const groups = [user, ...(service.groups ?? [])];
  // systemd gives a service its groups itself.
  const joined = systems[format].init === 'systemd' ? [] : groups;
  return {
    user,
    groups,
    joined,
    dataFolder: dataFolder(source.name, service),
    writablePaths: service.writablePaths ?? [],
  };
}

/** What starts and stops the node. Root runs `preparation` before each start, when an image's account may first exist. */
export function serviceParts({ bundle, metadata }: Payload, format: SystemFormat, preparation: string): SystemParts[] {
  if (bundle?.service === undefined) return [];
  const { source, control, runtime, service } = bundle;
  const { prefix, summary } = metadata;
  const hasVariables = Object.keys(service.env ?? {}).length > 0;
  const environment = hasVariables ? [`${prefix}/${serviceEnvironmentFile(source.version)}`] : [];
  const helper = {
    path: `/usr/libexec/${source.name}-prepare`,
    content: `#!/bin/sh\nset -e\nroot=\n${preparation}`,
    mode: 0o755,
  };
  // systemd reads sh's quotes. The other names have been held to characters that mean nothing to either.
  const values = {
    NAME: source.name,
    USER: accountOf(source.name, service),
    DATA: dataFolder(source.name, service),
    PREFIX: shellQuote(prefix),
    PROGRAM: shellQuote(`${prefix}/bin/${control}`),
    EPMD: shellQuote(`${prefix}/${runtime.binFolder}/epmd`),
    PREPARE: helper.path,
    DESCRIPTION: service.description ?? summary,
    START: String(service.start ?? true),
    ENVIRONMENT_FILES: [...environment, `/etc/${source.name}/environment`].map(shellQuote).join(' '),
  };
  const { init } = systems[format];
  const own =
    init === 'systemd' ? systemdParts(format, values, service, environment[0]) : initParts(init, values, service);
  return [{ files: [helper] }, own];
}
