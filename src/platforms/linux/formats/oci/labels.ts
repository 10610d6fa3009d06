import { dirname } from 'node:path';
import { publicAddress } from '../../../../package/components/purl.js';
import type { Payload } from '../../../../package/format/payload.js';
import { attempt } from '../../../../system/exec/process.js';
import type { Base } from './base.js';
import { imageSettings } from './settings.js';

export const standardPrefix: string = 'org.opencontainers.image.';

/** The commit and the repository of a folder whose files git tracks. */
export async function gitLabels(cwd: string | undefined): Promise<{ revision?: string; source?: string }> {
  const git = async (...args: string[]): Promise<string> => {
    const { exitCode, stdout } = await attempt('git', ['--no-optional-locks', ...args], { cwd });
    return exitCode === 0 ? stdout.trim() : '';
  };
  if (cwd === undefined || (await git('ls-tree', '--name-only', 'HEAD')) === '') return {};
  const edited = (await git('status', '--porcelain', '--untracked-files=no', '--', '.')) !== '';
  return {
    revision: (await git('rev-parse', 'HEAD')) + (edited ? '-dirty' : ''),
    source: publicAddress(await git('config', '--get', 'remote.origin.url')),
  };
}

/** The labels that OCI defines, and the user's. */
export async function labelsOf(payload: Payload, created: string, base?: Base): Promise<Record<string, string>> {
  const { metadata, bundle, project } = payload;
  const { name, version, summary, license, maintainer, homepage } = metadata;
  const standard = {
    ...{ title: name, version, description: summary, url: homepage, created },
    // Placeholders say nothing.
    licenses: license === 'NOASSERTION' ? undefined : license,
    authors: maintainer.endsWith('<unknown@example.com>') ? undefined : maintainer,
    ...(await gitLabels(bundle?.project ?? (project.file && dirname(project.file)))),
    'base.name': base?.name,
    'base.digest': base?.digest,
  };
  const labels = {
    // The base's standard labels describe the base.
    ...Object.fromEntries(
      Object.entries(base?.config.config?.Labels ?? {}).filter(([key]) => !key.startsWith(standardPrefix)),
    ),
    ...Object.fromEntries(Object.entries(standard).map(([key, value = '']) => [standardPrefix + key, value])),
    ...imageSettings(payload).labels,
  };
  return Object.fromEntries(Object.entries(labels).filter(([, value]) => value !== ''));
}
