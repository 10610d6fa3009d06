import type { Metadata } from '../../../../package/format/payload.js';
import { InputError } from '../../../../system/report/errors.js';
import { sortableVersion } from '../parts/version.js';

const stages: string[] = ['alpha', 'beta', 'pre', 'rc'];

function numbered(suffix: string, text: string): string {
  const [first = '', ...rest] = text.match(/\d+/g) ?? [];
  return `_${suffix}${first}${rest.map((number) => `_p${number}`).join('')}`;
}

/** apk takes only numbers and a few known words, so other words are dropped. What is left sorts as `sortableVersion` does. */
export function apkVersion({ version, revision }: Pick<Metadata, 'version' | 'revision'>): string {
  const [release = '', ...later] = sortableVersion(version).split('+');
  const [, numbers, early] = /^(\d+(?:\.\d+)*(?:[a-z](?=~|$))?)(?:~(.*))?$/.exec(release) ?? [];
  if (numbers === undefined) {
    throw new InputError(`apk cannot take the version ${version}`, {
      hint: 'give --version with numbers and dots, such as 1.2.0 or 1.2.0-rc.1',
    });
  }
  const stage = stages.find((name) => early?.toLowerCase().startsWith(name)) ?? 'pre';
  const suffixes = later.map((part) =>
    /^git\d/.test(part) ? numbered('git', part.replace(/\..*/, '')) : numbered('p', part),
  );
  return `${numbers}${early === undefined ? '' : numbered(stage, early)}${suffixes.join('')}-r${Number.parseInt(revision, 10)}`;
}
