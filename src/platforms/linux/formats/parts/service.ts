import { serviceEnvironmentFile } from '../../../../app/bundle/paths.js';
import { fillTemplate } from '../../../../app/bundle/template.js';
import type { ServiceSettings } from '../../../../app/config/settings.js';
import type { Bundle } from '../../../../app/stage.js';
import type { Metadata, Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { shellQuote } from '../../../../system/exec/command.js';
import { InputError } from '../../../../system/report/errors.js';
import { initParts } from './init.js';
import { privateHelper, privateParts } from './private.js';
import { systems } from './systems.js';
import type { SystemFormat, SystemParts } from './types.js';

type Values = Record<string, string>;

/** The account of a service. */
function userOf(name: string, service: ServiceSettings): string {
  const user = service.user ?? name.toLowerCase();
  if (user.length <= 32) return user;
  throw new InputError(`${user} is too long for an account's name`, {
    hint: "set the project file's app.service.user",
  });
}

/** A node's home and working folder. */
export function dataFolder(name: string, service: ServiceSettings | undefined): string {
  return service?.dataDir ?? `/var/lib/${name}`;
}

function systemdFiles(units: string, values: Values, { restart = 'on-failure' }: ServiceSettings): SystemFile[] {
  // In a unit, % starts a specifier and a last backslash continues the line.
  const state = /^\/var\/lib\/(.+)/.exec(values.DATA ?? '')?.[1];
  const unit = fillTemplate('unit.service', {
    ...values,
    DESCRIPTION: (values.DESCRIPTION ?? '').replaceAll('%', '%%').replace(/[\\\s]+$/, ''),
    STATE: state ? `StateDirectory=${state}\nStateDirectoryMode=0750\n` : '',
    RESTART: restart,
    PROTECT_HOME: [values.DATA, values.PREFIX].some((path = '') => /^'?\/(home|root)\b/.test(path)) ? 'no' : 'yes',
  });
  return [
    { path: `${units}/${values.NAME}.service`, content: unit, mode: 0o644 },
    { path: `/usr/libexec/${values.NAME}-epmd`, content: fillTemplate('shared-epmd.sh', values), mode: 0o755 },
    { path: `/usr/lib/sysusers.d/${values.NAME}.conf`, content: `u ${values.USER} - - ${values.DATA}\n`, mode: 0o644 },
  ];
}

/** The service with its account: what makes the account, and what starts the node, for `privateParts` to go between. */
function serviceParts(
  { source: { name, version }, control, runtime }: Bundle,
  service: ServiceSettings,
  format: SystemFormat,
  { prefix, summary }: Metadata,
  hasPrivate: boolean,
): [account: SystemParts, rest: SystemParts] {
  const environment = Object.keys(service.env ?? {}).length > 0 ? `${prefix}/${serviceEnvironmentFile(version)}` : '';
  const helper = hasPrivate ? privateHelper(name) : '';
  // systemd reads sh's quotes. The other names have been held to characters that mean nothing to either.
  const values: Values = {
    NAME: name,
    USER: userOf(name, service),
    DATA: dataFolder(name, service),
    PREFIX: shellQuote(prefix),
    PROGRAM: shellQuote(`${prefix}/bin/${control}`),
    EPMD: shellQuote(`${prefix}/${runtime.binFolder}/epmd`),
    DESCRIPTION: service.description ?? summary,
    START: String(service.start ?? true),
  };
  const { init } = systems[format];
  if (init !== 'systemd') {
    const files = [environment, `/etc/${name}/environment`].filter(Boolean);
    const own = { ENVIRONMENT_FILES: files.map(shellQuote).join(' '), OPEN_PRIVATE: helper || ':' };
    const { script, scripts } = initParts(init, { ...values, ...own }, service);
    return [{}, { files: [script], scripts }];
  }
  const own = {
    ENVIRONMENT: environment && `EnvironmentFile=${environment}\n`,
    OPEN_PRIVATE: helper && `ExecStartPre=+${helper}\n`,
  };
  const scripts = ['postinst', 'prerm', 'postrm'].map((phase) => [
    phase,
    fillTemplate(`${format}-${phase}.sh`, values),
  ]);
  const [units, useradd] =
    format === 'deb' ? ['/lib/systemd/system', 'passwd'] : ['/usr/lib/systemd/system', '/usr/sbin/useradd'];
  return [
    { scripts: { postinst: fillTemplate('account.sh', values) }, depends: [useradd] },
    { files: systemdFiles(units, { ...values, ...own }, service), scripts: Object.fromEntries(scripts) },
  ];
}

/** What an application has outside its prefix, in the order in which the scripts of the parts run. */
export function applicationParts(payload: Payload, format: SystemFormat): SystemParts[] {
  const { bundle, metadata } = payload;
  if (bundle === undefined) return [];
  const {
    source: { name },
    config,
    service,
  } = bundle;
  const files = config.editable.map(
    (file): SystemFile => ({
      path: `/etc/${name}/${file.name}`,
      content: file.text,
      mode: file.private ? 0o600 : 0o644,
      config: true,
    }),
  );
  const closing = privateParts(payload, files, name, service && userOf(name, service));
  if (service === undefined) return [{ files }, closing];
  const [account, rest] = serviceParts(bundle, service, format, metadata, closing.hasPrivate === true);
  return [{ files }, account, closing, rest];
}
