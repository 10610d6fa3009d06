import { createReadStream, createWriteStream, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { PlainResponse } from 'got';
import { request } from '../network/request.js';
import type { Context, Remote } from '../report/context.js';

/** A transfer may take this long, and a second more for each megabyte. A slower server is no gain over a local build. */
const graceSeconds: number = 5;

async function exchange<T>(
  remote: Remote,
  path: string,
  { bytes, upload }: { bytes: number; upload?: string },
  context: Context,
  receive: (response: PlainResponse, body: Readable) => Promise<T>,
): Promise<T> {
  const seconds = Math.ceil(graceSeconds + bytes / 1e6);
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), seconds * 1000);
  const signal = AbortSignal.any([context.signal, deadline.signal]);
  const headers = {
    ...(remote.authorization && { authorization: remote.authorization }),
    ...(upload && { 'content-length': String(bytes), 'content-type': 'application/octet-stream' }),
  };
  const sending = upload ? { method: 'PUT' as const, body: createReadStream(upload) } : {};
  try {
    // No redirect is followed, so the token goes nowhere else.
    return await request(`${remote.url}/${path}`, { ...sending, headers, signal, followRedirect: false }, receive);
  } catch (error) {
    throw deadline.signal.aborted ? new Error(`a transfer took over ${seconds} s`) : error;
  } finally {
    clearTimeout(timer);
  }
}

function refusal({ statusCode }: PlainResponse, doing: string): Error {
  const advice = statusCode === 401 || statusCode === 403 ? '; check OTP_CROSS_REMOTE_CACHE_TOKEN' : '';
  return new Error(`HTTP status ${statusCode} on ${doing}${advice}`);
}

/** Saves at most `bytes` as `file`. It gives `false` if the server has no such thing. */
export function getFile(remote: Remote, path: string, file: string, bytes: number, context: Context): Promise<boolean> {
  return exchange(remote, path, { bytes }, context, async (response, body) => {
    if (response.statusCode === 404) return false;
    if (response.statusCode !== 200) throw refusal(response, 'reading');
    let received = 0;
    body.on('data', (piece: Buffer) => {
      received += piece.length;
      if (received > bytes) body.destroy(new Error('it sends more than it should'));
    });
    await pipeline(body, createWriteStream(file));
    return true;
  });
}

export function putFile(remote: Remote, path: string, file: string, context: Context): Promise<void> {
  return exchange(remote, path, { bytes: statSync(file).size, upload: file }, context, async (response) => {
    if (Math.floor(response.statusCode / 100) !== 2) throw refusal(response, 'writing');
  });
}
