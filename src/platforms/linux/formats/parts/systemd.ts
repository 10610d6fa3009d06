import { fillTemplate } from '../../../../app/bundle/template.js';
import type { ServiceSettings } from '../../../../app/config/settings.js';
import { limitsOf } from './init.js';
import type { SystemFormat, SystemParts } from './types.js';

type Values = Record<string, string>;

function unitText(values: Values, service: ServiceSettings, environment: string | undefined): string {
  const { restart = 'on-failure', groups = [], capabilities = [], writablePaths = [] } = service;
  const state = /^\/var\/lib\/(.+)/.exec(values.DATA ?? '')?.[1];
  const setting = (name: string, words: string[]): string => (words.length > 0 ? `${name}=${words.join(' ')}\n` : '');
  // Each protection gives way where it would take back what the project asks for.
  const unless = (isNeeded: boolean): string => (isNeeded ? 'no' : 'yes');
  const usesAny = (folders: RegExp): boolean =>
    [values.DATA, values.PREFIX, ...writablePaths].some((path = '') => folders.test(path.replace(/^'/, '')));
  return fillTemplate('unit.service', {
    ...values,
    // In a unit, % starts a specifier and a last backslash continues the line.
    DESCRIPTION: (values.DESCRIPTION ?? '').replaceAll('%', '%%').replace(/[\\\s]+$/, ''),
    STATE: state ? `StateDirectory=${state}\nStateDirectoryMode=0750\n` : '',
    ENVIRONMENT: setting('EnvironmentFile', environment ? [environment] : []),
    RESTART: restart,
    RIGHTS: [
      ...limitsOf(service).map(
        ([name, value]) => `Limit${name.toUpperCase()}=${value === 'unlimited' ? 'infinity' : value}\n`,
      ),
      setting('SupplementaryGroups', groups),
      setting('AmbientCapabilities', capabilities),
      // The first command of the service makes them.
      setting(
        'ReadWritePaths',
        writablePaths.map((path) => `-${path}`),
      ),
    ].join(''),
    PRIVATE_TMP: unless(usesAny(/^(\/var)?\/tmp(\/|$)/)),
    PROTECT_HOME: unless(usesAny(/^\/(home|root)\b/)),
    PROTECT_MODULES: unless(capabilities.includes('CAP_SYS_MODULE')),
    PROTECT_LOGS: unless(capabilities.includes('CAP_SYSLOG')),
  });
}

/** A service's unit, and what a deb or an rpm does with it. `environment` is the file of `service.env`. */
export function systemdParts(
  format: SystemFormat,
  values: Values,
  service: ServiceSettings,
  environment?: string,
): SystemParts {
  const { NAME, USER, DATA } = values;
  const [lib, useradd] = format === 'deb' ? ['/lib', 'passwd'] : ['/usr/lib', '/usr/sbin/useradd'];
  const accounts = [`u ${USER} - - ${DATA}\n`, ...(service.groups ?? []).map((group) => `g ${group} -\n`)];
  const scripts = ['postinst', 'prerm', 'postrm'].map((phase) => [
    phase,
    fillTemplate(`${format}-${phase}.sh`, values),
  ]);
  return {
    files: [
      { path: `${lib}/systemd/system/${NAME}.service`, content: unitText(values, service, environment), mode: 0o644 },
      { path: `/usr/libexec/${NAME}-epmd`, content: fillTemplate('shared-epmd.sh', values), mode: 0o755 },
      { path: `/usr/lib/sysusers.d/${NAME}.conf`, content: accounts.join(''), mode: 0o644 },
    ],
    scripts: Object.fromEntries(scripts),
    depends: [useradd],
  };
}
