import { unescape as unescapeQuery } from 'node:querystring';
import type { Remote } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';

/** The shared cache that the environment names. */
export function remoteCache(): Remote | undefined {
  const { OTP_CROSS_REMOTE_CACHE: given, OTP_CROSS_REMOTE_CACHE_TOKEN, OTP_CROSS_REMOTE_CACHE_READ_ONLY } = process.env;
  if (!given?.trim()) return undefined;
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash) {
    throw new InputError('OTP_CROSS_REMOTE_CACHE is not the http or https URL of a folder', {
      hint: 'give one such as https://cache.example.org/otp-cross',
    });
  }
  const mode = OTP_CROSS_REMOTE_CACHE_READ_ONLY?.trim() ?? '';
  if (!/^(1|true|yes|0|false|no|)$/i.test(mode)) {
    throw new InputError(`OTP_CROSS_REMOTE_CACHE_READ_ONLY cannot be ${JSON.stringify(mode)}`, { hint: 'give 1 or 0' });
  }
  const token = OTP_CROSS_REMOTE_CACHE_TOKEN?.trim();
  const login = url.username && Buffer.from(unescapeQuery(`${url.username}:${url.password}`)).toString('base64');
  return {
    url: `${url.origin}${url.pathname.replace(/\/+$/, '')}`,
    authorization: token ? `Bearer ${token}` : login ? `Basic ${login}` : undefined,
    readOnly: /^(1|true|yes)$/i.test(mode),
  };
}
