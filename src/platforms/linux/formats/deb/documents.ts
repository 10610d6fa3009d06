import { gzipSync } from 'node:zlib';
import { licenceOf } from '../../../../otp/releases.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { noticesFile } from '../../../../package/stage/licences.js';
import { controlName } from './control.js';

/** Where a package of this kind must depart from Debian's policy for its own archive, and why. */
const lintianOverrides: Record<string, string> = {
  'dir-or-file-in-opt': "/opt is where add-on software goes, clear of the distribution's own Erlang.",
  'embedded-library': 'OTP links its own PCRE and zlib, and any static OpenSSL, into its binaries.',
  'missing-dep-for-interpreter escript *': 'This package has its own escript.',
  'shell-script-fails-syntax-check [*.sh.skel]': "These are templates among OTP's examples, with blanks to fill in.",
};

function copyright({ metadata, licenseFile, kind, otpVersion, libraries }: Payload): string {
  const { name, license, prefix } = metadata;
  return [
    ...(kind === 'application' ? [`${name} is under this licence: ${license}`, 'It includes Erlang/OTP.', ''] : []),
    ...(licenceOf(otpVersion) === 'Apache-2.0'
      ? [
          'Erlang/OTP is Copyright (C) Ericsson AB and its contributors, under the Apache License 2.0.',
          'On Debian systems that licence is in /usr/share/common-licenses/Apache-2.0.',
        ]
      : ['Erlang/OTP is Copyright (C) Ericsson AB and its contributors, under the Erlang Public License 1.1.']),
    ...(libraries.length > 0 ? ['', `The third parties' code in it is listed in ${prefix}/${noticesFile}.`] : []),
    ...(licenseFile ? ['', `See also ${prefix}/${licenseFile}.`] : []),
    '',
  ].join('\n');
}

function changelog(payload: Payload, version: string): string {
  const { metadata, otpVersion, epoch } = payload;
  const date = new Date(epoch * 1000).toUTCString().replace('GMT', '+0000');
  return [
    `${controlName(payload)} (${version}) unstable; urgency=medium`,
    `  * Packaged by otp-cross, with Erlang/OTP ${otpVersion}.`,
    ` -- ${metadata.maintainer}  ${date}\n`,
  ].join('\n\n');
}

/** The files that Debian expects of every package. */
export function debianDocuments(payload: Payload, version: string): SystemFile[] {
  const name = controlName(payload);
  const overrides = Object.entries(lintianOverrides).map(([tag, reason]) => `# ${reason}\n${name}: ${tag}\n`);
  return Object.entries({
    [`doc/${name}/copyright`]: copyright(payload),
    [`doc/${name}/changelog.Debian.gz`]: gzipSync(changelog(payload, version), { level: 9 }),
    [`lintian/overrides/${name}`]: overrides.join(''),
  }).map(([path, content]) => ({ path: `/usr/share/${path}`, content, mode: 0o644 }));
}
