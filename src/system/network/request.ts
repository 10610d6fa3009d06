import { once } from 'node:events';
import type { Readable } from 'node:stream';
import type { Agents, BeforeRedirectHook, OptionsInit, PlainResponse } from 'got';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';

function agentsFor(url: string, signal: AbortSignal): Agents {
  const proxy = getProxyForUrl(url);
  if (proxy === '') return { http: false, https: false };
  // Without a scheme a proxy speaks plain HTTP, as for curl. The library would give it that of the request.
  const bare = Object.values(process.env).includes(proxy.replace(/^https:\/\//, ''));
  const address = bare ? proxy.replace(/^https:/, 'http:') : proxy;
  return { http: new HttpProxyAgent(address, { signal }), https: new HttpsProxyAgent(address, { signal }) };
}

export interface RequestOptions extends Pick<OptionsInit, 'method' | 'headers' | 'body' | 'followRedirect'> {
  signal: AbortSignal;
}

/** Makes one request, through the environment's proxy, and gives `receive` the response whatever its status. */
export async function request<T>(
  url: string,
  options: RequestOptions,
  receive: (response: PlainResponse, body: Readable) => Promise<T>,
): Promise<T> {
  const redirect: BeforeRedirectHook = (next, previous): void => {
    const secure = (address: unknown): boolean => String(address).startsWith('https:');
    if (secure(previous.url) && !secure(next.url)) throw new Error('it redirects away from https');
    next.agent = agentsFor(String(next.url), options.signal);
  };
  // Most commands make no request.
  const { got } = await import('got');
  const body = got.stream(url, {
    ...options,
    agent: agentsFor(url, options.signal),
    hooks: { beforeRedirect: [redirect] },
    // An archive's checksum is that of its compressed bytes.
    decompress: false,
    throwHttpErrors: false,
  });
  // Whoever reads the body meets its errors. One that comes while nobody does must not end the process.
  body.on('error', () => {});
  try {
    const [response] = await once(body, 'response');
    return await receive(response, body);
  } finally {
    body.destroy();
  }
}
