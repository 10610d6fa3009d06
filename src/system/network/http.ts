import { createWriteStream } from 'node:fs';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import type { Context } from '../report/context.js';
import { errorCode, StepError } from '../report/errors.js';
import { PassingFault, requireNetwork, retrying, showingBytes, stallSeconds, withoutSecret } from './fetching.js';

const maxRedirects: number = 10;
const passingStatuses: number[] = [408, 425, 429, 500, 502, 503, 504];
// A name that does not resolve and a bad certificate will be the same the next time.
const passingCodes: RegExp = /^(ECONN(RESET|REFUSED|ABORTED)|ETIMEDOUT|EPIPE|EAI_AGAIN|ERR_STREAM_PREMATURE_CLOSE)$/;

export function agentFor(url: URL, signal: AbortSignal): http.Agent | undefined {
  const proxy = getProxyForUrl(url.href);
  if (proxy === '') return undefined;
  // Without a scheme a proxy speaks plain HTTP, as for curl. The library would give it that of the request.
  const bare = Object.values(process.env).includes(proxy.replace(/^https:\/\//, ''));
  const address = bare ? proxy.replace(/^https:/, 'http:') : proxy;
  return url.protocol === 'https:' ? new HttpsProxyAgent(address, { signal }) : new HttpProxyAgent(address, { signal });
}

async function respond(url: URL, signal: AbortSignal, redirects: number = 0): Promise<IncomingMessage> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    (url.protocol === 'https:' ? https : http)
      .get(url, { agent: agentFor(url, signal), signal }, resolve)
      .on('error', reject);
  });
  const { statusCode = 0, headers } = response;
  if (statusCode < 300 || statusCode > 399 || headers.location === undefined) return response;
  response.destroy();
  const next = new URL(headers.location, url);
  if (redirects >= maxRedirects) throw new Error('too many redirects');
  if (url.protocol === 'https:' && next.protocol !== 'https:') throw new Error('it redirects away from https');
  return respond(next, signal, redirects + 1);
}

async function transfer(url: string, file: string, seconds: number, context: Context): Promise<boolean> {
  const stall = new AbortController();
  const timer = setTimeout(() => stall.abort(), seconds * 1000);
  try {
    const response = await respond(new URL(url), AbortSignal.any([context.signal, stall.signal]));
    const { statusCode = 0, headers } = response;
    if (statusCode !== 200) response.destroy();
    if (statusCode === 404) return false;
    if (statusCode !== 200)
      throw new (passingStatuses.includes(statusCode) ? PassingFault : Error)(`HTTP status ${statusCode}`);
    const count = { bytes: 0, total: Number(headers['content-length']) };
    response.on('data', (piece: Buffer) => {
      count.bytes += piece.length;
      timer.refresh();
    });
    await showingBytes(
      basename(url),
      () => count,
      context,
      () => pipeline(response, createWriteStream(file)),
    );
    return true;
  } catch (error) {
    if (stall.signal.aborted) throw new PassingFault(`nothing came for ${seconds} s`);
    throw passingCodes.test(errorCode(error) ?? '')
      ? new PassingFault((error as Error).message || errorCode(error))
      : error;
  } finally {
    clearTimeout(timer);
  }
}

export interface Patience {
  /** How long nothing may come. */
  seconds?: number;
  /** `false` where there is another way to get it. */
  retry?: boolean;
}

/** Saves a URL as `file`, through the environment's proxy. It gives `false` if the server has no such thing. */
export async function download(
  url: string,
  file: string,
  context: Context,
  { seconds = stallSeconds, retry = true }: Patience = {},
): Promise<boolean> {
  requireNetwork(basename(url), context);
  const once = (): Promise<boolean> => transfer(url, file, seconds, context);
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
