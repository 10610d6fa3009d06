import type { Bundle } from '../../app/stage.js';
import type { Contents } from '../format/payload.js';
import { otpLicenceFile } from './licences.js';

/** What a package of the user's application holds. */
export function applicationContents(bundle: Bundle): Contents {
  const { source, runtime, config, commands } = bundle;
  const { name, version, description, license } = source;
  const { scriptSuffix, configFolder } = runtime.service;
  return {
    kind: 'application',
    defaults: {
      // Debian allows no _ in a name, and wants a digit first in a version.
      name: name.toLowerCase().replaceAll('_', '-'),
      version: version
        .replace(/^v(?=\d)/, '')
        .replace(/^(?=\D)/, '0.')
        .replaceAll('_', '.'),
      summary: description?.replace(/\s+/g, ' ').trim() || name,
      description: `${name} ${version}, with the parts of Erlang/OTP ${runtime.otpVersion} that it needs.`,
      license,
    },
    commands: commands.map((command) => ({ name: command, path: `bin/${command}${scriptSuffix}` })),
    licenseFile: source.licenseFile ? 'LICENSE' : otpLicenceFile('application'),
    configFiles: configFolder ? config.editable.map((file) => `${configFolder}/${file.name}`) : [],
    bundle,
  };
}
