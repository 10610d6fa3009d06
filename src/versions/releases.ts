// Where each tool's makers publish it, and its digest.

import { fetchList, type List } from '../otp/lists.js';
import type { Context } from '../system/report/context.js';
import type { BuildTool } from './pins.js';

/** One file of a release. */
export interface Download {
  name: BuildTool | 'hex';
  version: string;
  /** The OTP release that it was compiled with, where there is a file for each. */
  otp?: number;
  url: string;
  /** SHA-256 or SHA-512, in hex; or the URL of a file that starts with it. Nothing where none is published. */
  digest?: string | { url: string };
}

interface Maker {
  /** The folder of the releases, unless there is a mirror. */
  home: string;
  /** The name of the list in that folder, and its place at the makers' if it has another there. */
  list: string;
  ownList?: string;
  /** `exact` is a version that is wanted, which an old or missing list may lack. */
  read: (list: string, folder: string, exact?: string) => Download[];
}

interface GithubRelease {
  tag_name?: string;
  assets?: { name?: string; digest?: string | null }[];
}

function githubReleases(list: string): GithubRelease[] {
  try {
    return JSON.parse(list).filter((release: GithubRelease | null) => typeof release?.tag_name === 'string');
  } catch {
    return [];
  }
}

function onGithub(repository: string): Omit<Maker, 'read'> {
  return {
    home: `https://github.com/${repository}/releases/download`,
    list: 'releases.json',
    ownList: `https://api.github.com/repos/${repository}/releases?per_page=100`,
  };
}

/**
 * rebar3 has no file of digests. GitHub lists one for what was uploaded since mid-2025, but it limits anonymous requests
 * by address, which hosted runners share.
 */
const rebarDigests: Record<string, string> = {
  '3.24.0': 'd2d31cfb98904b8e4917300a75f870de12cb5167cd6214d1043e973a56668a54',
  '3.25.1': '924576737f0d3098e1fa4691e6f542bf61036d234c61ebdc18aafef8e2bccf67',
  '3.27.0': 'af85aab41f9fd74bdd6341ebdf6fe9c88077aab9f8eac82371583fa02f2b0bdf',
};

/** For when GitHub will not give the list. */
const knownGleam: string = '1.18.1';

const gleamSystem: string = [
  process.arch === 'arm64' ? 'aarch64' : 'x86_64',
  process.platform === 'darwin' ? 'apple-darwin' : 'unknown-linux-musl',
].join('-');

const isVersion = (text: string): boolean => /^\d+\.\d+\.\d+(-rc\.?\d+)?$/.test(text);

const makers: Record<BuildTool, Maker> = {
  // Elixir's release workflow uploads the same files here as to GitHub, with one list of them all.
  elixir: {
    home: 'https://builds.hex.pm/builds/elixir',
    list: 'builds.txt',
    read: (list, folder) =>
      [...list.matchAll(/^(v(\S+)-otp-(\d+)) +\S+ +\S+(?: +([\da-f]{64})\b)?/gm)].map(
        ([, stem, version = '', otp, digest]) => ({
          name: 'elixir',
          version,
          otp: Number(otp),
          url: `${folder}/${stem}.zip`,
          digest,
        }),
      ),
  },
  rebar3: {
    ...onGithub('erlang/rebar3'),
    read: (list, folder) => {
      const digests = new Map<string, string | undefined>(Object.entries(rebarDigests));
      for (const { tag_name: version = '', assets } of githubReleases(list)) {
        const listed = assets?.find(({ name }) => name === 'rebar3')?.digest?.replace(/^sha256:/, '');
        digests.set(version, listed ?? digests.get(version));
      }
      return [...digests].map(([version, digest]) => ({
        name: 'rebar3',
        version,
        url: `${folder}/${version}/rebar3`,
        digest,
      }));
    },
  },
  gleam: {
    ...onGithub('gleam-lang/gleam'),
    read: (list, folder, exact) => {
      const listed = githubReleases(list).map(({ tag_name = '' }) => tag_name.replace(/^v/, ''));
      return (exact ? [exact] : listed.length > 0 ? listed : [knownGleam]).map((version) => {
        const url = `${folder}/v${version}/gleam-v${version}-${gleamSystem}.tar.gz`;
        return { name: 'gleam', version, url, digest: { url: `${url}.sha256` } };
      });
    },
  },
};

export function mirrorVariable(tool: BuildTool): string {
  return `OTP_CROSS_${tool.toUpperCase()}_URL`;
}

/** The releases of a tool that are `acceptable`. A list from the last day will do if it has any. */
export async function publishedReleases(
  tool: BuildTool,
  exact: string | undefined,
  acceptable: (release: Download) => boolean,
  context: Context,
): Promise<Pick<List, 'failure'> & { releases: Download[] }> {
  const { home, list, ownList, read } = makers[tool];
  const mirror = context.network.toolUrls?.[tool]?.replace(/\/$/, '');
  const among = (text: string): Download[] =>
    read(text, mirror ?? home, exact).filter((release) => isVersion(release.version) && acceptable(release));
  const url = (mirror ? undefined : ownList) ?? `${mirror ?? home}/${list}`;
  const { text, failure } = await fetchList(url, (copy) => among(copy).length > 0, context);
  return { releases: among(text), failure };
}
