// What a project adds to the runtime: C libraries from Debian, Elixir, and the dependencies that its tool has reported.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Dependency } from '../../app/source/dependencies.js';
import type { Application } from '../../release/layout/applications.js';
import { readRelease } from '../../release/layout/read.js';
import { assetPath } from '../../system/files/assets.js';
import type { BundledLibrary, Payload } from '../format/payload.js';
import { distributionPurl } from './distribution.js';
import { licenceExpression, unknownLicence } from './licences.js';
import { formatPurl, gitPurl, hexPurl } from './purl.js';

/** The applications that come with Elixir, itself first. */
export const elixirApplications: string[] = ['elixir', 'eex', 'ex_unit', 'iex', 'logger', 'mix'];

export function elixirPurl(version: string): string {
  return formatPurl({ type: 'github', name: 'elixir-lang/elixir', version: `v${version}` });
}

function elixirOf(applications: Application[]): BundledLibrary[] {
  const { version, folder } = applications.find(({ name }) => name === 'elixir') ?? {};
  if (version === undefined || folder === undefined) return [];
  return [
    {
      ...{ name: 'elixir', version, license: 'Apache-2.0', file: folder, purl: elixirPurl(version) },
      applications: elixirApplications,
      copyright: 'Copyright 2012 Plataformatec, and 2021 The Elixir Team',
      // otp-cross is under the same licence, word for word.
      texts: [readFileSync(assetPath('LICENSE'), 'utf8')],
    },
  ];
}

function describe(dependency: Dependency, applications: Application[]): BundledLibrary[] {
  const { application: name, origin, declared, own, further, embedded } = dependency;
  const { folder, version } = applications.find((each) => each.name === name) ?? {};
  if (folder === undefined) return [];
  const identity =
    origin.kind === 'hex'
      ? { name: origin.name, version: origin.version, purl: hexPurl(origin.name, origin.version, origin.repository) }
      : { name, version, purl: origin.kind === 'git' ? gitPurl(name, origin.address, origin.commit) : undefined };
  const texts = [...own, ...further];
  return [
    { ...identity, license: licenceExpression(declared, own), file: folder, applications: [name], texts },
    ...embedded.map((each) => ({ ...each, license: licenceExpression([], each.texts), file: join(folder, 'priv') })),
  ];
}

export function dependenciesOf({ bundle, folder }: Payload): BundledLibrary[] {
  if (bundle === undefined) return [];
  const { applications } = readRelease(folder);
  const reported = (bundle.dependencies ?? []).flatMap((each) => describe(each, applications));
  const built = (bundle.libraries ?? []).map(({ name, version, copyright }) => ({
    ...{ name, version, license: unknownLicence, file: 'lib', texts: [copyright] },
    purl: distributionPurl({ package: name, packageVersion: version }, []),
  }));
  return [...built, ...elixirOf(applications), ...reported];
}
