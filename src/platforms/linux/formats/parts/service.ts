import { fillTemplate } from '../../../../app/bundle/template.js';
import type { ServiceSettings } from '../../../../app/config/settings.js';
import type { Bundle } from '../../../../app/stage.js';
import type { Metadata } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { shellQuote } from '../../../../system/exec/command.js';
import { InputError } from '../../../../system/report/errors.js';
import type { InitName } from './init.js';
import { initParts } from './init.js';
import type { SystemFormat, SystemParts } from './types.js';

type Values = Record<string, string>;

const formats: Record<SystemFormat, { units: string; depends: string[] } | { init: InitName }> = {
  deb: { depends: ['passwd'], units: '/lib/systemd/system' },
  rpm: { depends: ['/usr/sbin/useradd'], units: '/usr/lib/systemd/system' },
  ipk: { init: 'procd' },
  'ipk-yocto': { init: 'sysv' },
  apk: { init: 'openrc' },
  'apk-openwrt': { init: 'procd' },
};

/** The account of a service. */
function userOf(name: string, service: ServiceSettings): string {
  const user = service.user ?? name.toLowerCase();
  if (user.length <= 32) return user;
  throw new InputError(`${user} is too long for an account's name`, {
    hint: "set the project file's app.service.user",
  });
}

function systemdFiles(
  units: string,
  values: Values,
  { env = {}, restart = 'on-failure' }: ServiceSettings,
): SystemFile[] {
  // In a unit, % starts a specifier and a last backslash continues the line.
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')}"`;
  const state = /^\/var\/lib\/(.+)/.exec(values.DATA ?? '')?.[1];
  const unit = fillTemplate('unit.service', {
    ...values,
    DESCRIPTION: (values.DESCRIPTION ?? '').replaceAll('%', '%%').replace(/[\\\s]+$/, ''),
    STATE: state ? `StateDirectory=${state}\nStateDirectoryMode=0750\n` : '',
    ENVIRONMENT: Object.entries(env)
      .map(([name, value]) => `Environment=${quoted(`${name}=${value}`)}\n`)
      .join(''),
    RESTART: restart,
    PROTECT_HOME: [values.DATA, values.PREFIX].some((path = '') => /^'?\/(home|root)\b/.test(path)) ? 'no' : 'yes',
  });
  return [
    { path: `${units}/${values.NAME}.service`, content: unit, mode: 0o644 },
    { path: `/usr/libexec/${values.NAME}-epmd`, content: fillTemplate('shared-epmd.sh', values), mode: 0o755 },
    { path: `/usr/lib/sysusers.d/${values.NAME}.conf`, content: `u ${values.USER} - - ${values.DATA}\n`, mode: 0o644 },
  ];
}

/** What a Linux package has outside its prefix: the configuration, and the service with its account. */
export function systemParts(
  { source: { name }, control, config, service, runtime }: Bundle,
  format: SystemFormat,
  metadata: Metadata,
): SystemParts {
  const files = config.editable.map(
    (file): SystemFile => ({ path: `/etc/${name}/${file.name}`, content: file.text, mode: 0o644, config: true }),
  );
  if (service === undefined) return { files };
  // systemd reads sh's quotes. The other names have been held to characters that mean nothing to either.
  const values: Values = {
    NAME: name,
    USER: userOf(name, service),
    DATA: service.dataDir ?? `/var/lib/${name}`,
    PREFIX: shellQuote(metadata.prefix),
    PROGRAM: shellQuote(`${metadata.prefix}/bin/${control}`),
    EPMD: shellQuote(`${metadata.prefix}/${runtime.binFolder}/epmd`),
    DESCRIPTION: service.description ?? metadata.summary,
    START: String(service.start ?? true),
  };
  const kind = formats[format];
  if ('init' in kind) {
    const { script, scripts } = initParts(kind.init, values, service);
    return { files: [...files, script], scripts };
  }
  const ACCOUNT = fillTemplate('account.sh', values).trimEnd();
  return {
    files: [...files, ...systemdFiles(kind.units, values, service)],
    scripts: Object.fromEntries(
      ['postinst', 'prerm', 'postrm'].map((phase) => [
        phase,
        fillTemplate(`${format}-${phase}.sh`, { ...values, ACCOUNT }),
      ]),
    ),
    depends: kind.depends,
  };
}
