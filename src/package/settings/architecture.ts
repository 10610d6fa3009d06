import { suggest } from '../../readers/text/schema.js';
import { InputError } from '../../system/report/errors.js';

/** The names that each format's package manager takes. Beside x86_64, a name with an underscore is OpenWrt's or Yocto's. */
const validNames: Record<string, RegExp> = {
  deb: /^[A-Za-z0-9][A-Za-z0-9-]*$/,
  rpm: /^(x86_64(_v\d)?|[A-Za-z0-9]+)$/,
  ipk: /^/,
  'ipk-yocto': /^/,
  apk: /^(x86_64|[a-z0-9]+)$/,
  'apk-openwrt': /^/,
  oci: /^[a-z0-9]+$/,
};

/** Reads `NAME` and `FORMAT=NAME`, joined by commas. The plain name has the key ''. */
export function readArchitectures(text: string | undefined): Map<string, string> {
  const names = new Map<string, string>();
  for (const part of text?.split(',') ?? []) {
    const [name = '', format = ''] = part.trim().split('=').reverse();
    const refuse = (problem: string, hint: string): never => {
      throw new InputError(`the architecture ${part.trim()} ${problem}`, { hint });
    };
    if (format && !Object.hasOwn(validNames, format))
      refuse('is for no format that has one', suggest(format, Object.keys(validNames)));
    // rpm and apk know no list of names to hold a chosen one to.
    if (format && !(['rpm', 'apk'].includes(format) ? /^\w+$/ : validNames[format])?.test(name)) {
      refuse(
        `is not a valid name in ${format}`,
        `leave it out for the target's own name; OpenWrt's goes in ipk=${name}`,
      );
    }
    if (names.has(format)) refuse(`follows ${names.get(format)}`, 'give one name for each format, as FORMAT=NAME');
    names.set(format, name);
  }
  return names;
}

/** The name that the user gave for a format: its own, or else the plain one if that is valid there. */
export function givenArchitecture(text: string | undefined, format: string): string | undefined {
  const names = readArchitectures(text);
  const plain = names.get('');
  // Both of OpenWrt's formats have the same names, and Alpine has others.
  const own = names.get(format) ?? (format.includes('-') ? names.get('ipk') : undefined);
  return own ?? (plain !== undefined && validNames[format]?.test(plain) ? plain : undefined);
}

/** Those of the formats that have an architecture name, but get none from `text` as its plain one is not valid there. */
export function formatsPassedOver(text: string | undefined, formats: string[]): string[] {
  const hasPlain = readArchitectures(text).has('');
  return formats.filter((format) => hasPlain && Object.hasOwn(validNames, format) && !givenArchitecture(text, format));
}
