// Package URLs, by which SBOMs and vulnerability databases name software.

import { unescape as unescapeText } from 'node:querystring';

export interface Purl {
  type: string;
  /** With its namespace, if it has one. */
  name: string;
  version?: string;
  qualifiers?: Record<string, string | undefined>;
}

function encode(text: string): string {
  return encodeURIComponent(text).replaceAll('%3A', ':');
}

export function formatPurl({ type, name, version, qualifiers = {} }: Purl): string {
  const pairs = Object.entries(qualifiers).flatMap(([key, value]) => (value ? [`${key}=${encode(value)}`] : []));
  const path = name.split('/').map(encode).join('/');
  return `pkg:${type}/${path}${version ? `@${encode(version)}` : ''}${pairs.length > 0 ? `?${pairs.sort().join('&')}` : ''}`;
}

export function parsePurl(text: string): Purl {
  const [, type = '', name = '', version, query = ''] =
    /^pkg:([^/]+)\/([^@?#]+)(?:@([^?#]*))?(?:\?([^#]*))?/.exec(text) ?? [];
  const qualifiers = Object.fromEntries(new URLSearchParams(query));
  return { type, name: unescapeText(name), version: version && unescapeText(version), qualifiers };
}

/** A repository's address with no user or password, and with https for ssh. A folder of this machine has none. */
export function publicAddress(address: string): string | undefined {
  const text = address.includes('://') ? address : address.replace(/^([^/:]+):\/?/, 'ssh://$1/');
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname || url.protocol === 'file:') return undefined;
  const origin = /^https?:$/.test(url.protocol) ? url.origin : `https://${url.hostname}`;
  return origin + url.pathname.replace(/(\.git)?\/*$/, '');
}

/** `repository` is Hex's name for it, `hexpm:ORGANISATION` for a private part of that, or the address of another. */
export function hexPurl(name: string, version: string, repository: string): string {
  const [, hexpm, organisation] = /^(hexpm)(?::(.+))?$/.exec(repository) ?? [];
  const qualifiers = { repository_url: hexpm ? undefined : (publicAddress(repository) ?? repository) };
  return formatPurl({ type: 'hex', name: organisation ? `${organisation}/${name}` : name, version, qualifiers });
}

export function gitPurl(name: string, address: string, commit: string): string {
  const url = publicAddress(address);
  const [, type, path] = /^https?:\/\/(github|bitbucket)\.(?:com|org)\/([^/]+\/[^/]+)$/i.exec(url ?? '') ?? [];
  if (type && path) return formatPurl({ type: type.toLowerCase(), name: path.toLowerCase(), version: commit });
  return formatPurl({ type: 'generic', name, version: commit, qualifiers: { vcs_url: url && `git+${url}@${commit}` } });
}
