import { createWriteStream } from 'node:fs';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Context } from '../report/context.js';
import { errorCode, StepError } from '../report/errors.js';
import { requireNetwork, retrying, showingBytes, stallSeconds, TransientError, withoutSecret } from './fetching.js';
import { request } from './request.js';

const transientStatuses: number[] = [408, 425, 429, 500, 502, 503, 504];
// A name that does not resolve and a bad certificate will be the same the next time.
const transientCodes: RegExp = /^(ECONN(RESET|REFUSED|ABORTED)|ETIMEDOUT|EPIPE|EAI_AGAIN|ERR_STREAM_PREMATURE_CLOSE)$/;

async function transfer(url: string, file: string, options: DownloadOptions, context: Context): Promise<boolean> {
  const { seconds = stallSeconds, limit = Infinity, post } = options;
  const query = post && {
    method: 'POST' as const,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(post),
  };
  const stall = new AbortController();
  const timer = setTimeout(() => stall.abort(), seconds * 1000);
  try {
    const signal = AbortSignal.any([context.signal, stall.signal]);
    return await request(url, { signal, ...query }, async ({ statusCode, headers }, body) => {
      if (statusCode === 404) return false;
      if (statusCode !== 200)
        throw new (transientStatuses.includes(statusCode) ? TransientError : Error)(`HTTP status ${statusCode}`);
      const count = { bytes: 0, total: Number(headers['content-length']) };
      body.on('data', (piece: Buffer) => {
        count.bytes += piece.length;
        if (count.bytes > limit) body.destroy(new Error(`it is larger than ${limit} bytes`));
        timer.refresh();
      });
      const save = (): Promise<void> => pipeline(body, createWriteStream(file));
      await showingBytes(basename(url), () => count, context, save);
      return true;
    });
  } catch (error) {
    if (stall.signal.aborted) throw new TransientError(`nothing came for ${seconds} s`);
    throw transientCodes.test(errorCode(error) ?? '')
      ? new TransientError((error as Error).message || errorCode(error))
      : error;
  } finally {
    clearTimeout(timer);
  }
}

export interface DownloadOptions {
  /** The idle timeout. */
  seconds?: number;
  /** In bytes. */
  limit?: number;
  /** `false` where there is another way to get it. */
  retry?: boolean;
  /** A query to send as JSON. It must change nothing, since it may be sent again. */
  post?: object;
}

/** Saves a URL as `file`, through the environment's proxy. It gives `false` if the server has no such thing. */
export async function download(
  url: string,
  file: string,
  context: Context,
  { retry = true, ...options }: DownloadOptions = {},
): Promise<boolean> {
  requireNetwork(basename(url), context);
  const once = (): Promise<boolean> => transfer(url, file, options, context);
  try {
    return await (retry ? retrying(once, context) : once());
  } catch (error) {
    context.signal.throwIfAborted();
    if (errorCode(error) === 'ENOSPC') throw error;
    throw new StepError(`cannot download ${withoutSecret(url)}: ${(error as Error).message}`, {
      hint: 'check the network and https_proxy',
    });
  }
}
