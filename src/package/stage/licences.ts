import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Notices } from '../../build/release/notices.js';
import { licenceOf } from '../../otp/releases.js';
import { assetPath } from '../../system/files/assets.js';
import type { BundledLibrary, Contents, Payload } from '../format/payload.js';
import { addFiles } from '../format/root.js';

export const noticesFile: string = 'THIRD-PARTY-NOTICES.txt';

/** Where OTP's own licence goes. An application's own is LICENSE. */
export function otpLicenceFile(kind: Contents['kind']): string {
  return kind === 'runtime' ? 'LICENSE.txt' : 'LICENSE-OTP';
}

function otpLicence(otpVersion: string, files: Notices['files']): Buffer {
  const own = files['LICENSE.txt'] ?? files.EPLICENCE;
  if (own !== undefined) return Buffer.from(own, 'latin1');
  // otp-cross is under the same licence as OTP, word for word.
  if (licenceOf(otpVersion) === 'Apache-2.0') return readFileSync(assetPath('LICENSE'));
  return Buffer.from(
    `Erlang/OTP ${otpVersion} is under the Erlang Public License 1.1: https://www.erlang.org/EPLICENSE\n`,
  );
}

function describe({ name, version, license, file, copyright, texts }: BundledLibrary): string {
  const head = [
    `${name} ${version ?? ''}`.trim(),
    `Licence: ${license}`,
    `In: ${file}`,
    ...(copyright ? [copyright] : []),
  ];
  return ['='.repeat(78), ...head, ...texts.map((text) => `\n${text.trimEnd()}`), ''].join('\n');
}

/** Adds the licences of what a staged folder holds, which `release` leaves out. A file that is there stays. */
export function addLicences({ folder, kind, otpVersion, libraries }: Payload, files: Notices['files']): void {
  const others = Object.entries(files).filter(([path]) => /^(system|LICENSES)\//.test(path));
  const added = {
    [otpLicenceFile(kind)]: otpLicence(otpVersion, files),
    ...Object.fromEntries(others.map(([path, text]) => [path.replace('system/', ''), Buffer.from(text, 'latin1')])),
    ...(libraries.length > 0 && { [noticesFile]: libraries.map(describe).join('\n') }),
  };
  const absent = Object.entries(added).filter(([path]) => !existsSync(join(folder, path)));
  addFiles(
    folder,
    absent.map(([path, content]) => ({ path, content, mode: 0o644 })),
  );
}
