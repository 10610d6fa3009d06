// Finds what is in a package, from its manifest or from the package itself.

import { existsSync, mkdtempSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { otpNames } from '../../app/source/read-release.js';
import { attempt } from '../../system/exec/process.js';
import { requireTools } from '../../system/exec/tools.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { digestOfFile } from '../../system/files/digest.js';
import { listFolder, walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { elixirApplications, elixirPurl } from '../components/dependencies.js';
import { type DistributionPackage, distributionPurl } from '../components/distribution.js';
import { type Component, type Inventory, inventoryFile } from '../components/inventory.js';
import { list, readJson, record, text } from './json.js';

interface Named {
  name: string;
  version: string;
}

interface Manifest {
  otpVersion: string;
  components?: Component[];
  ertsVersion: string;
  package: Named;
  applications: Named[];
  toolchain: { compiler: string; libraries: (Named & DistributionPackage)[] } | null;
  files?: { format: string; sha256: string }[];
}

export interface Subject extends Inventory {
  isImage: boolean;
}

const named: object = record({ name: text, version: text }, ['name', 'version']);
const library: object = record({ name: text, package: text, packageVersion: text }, [
  'name',
  'package',
  'packageVersion',
]);
const origin: object = { enum: ['otp', 'own', 'third-party', 'unknown'] };

const schema: object = {
  ...record(
    {
      format: { const: 1 },
      otpVersion: { type: 'string', pattern: '^R?\\d[!-~]*$' },
      ertsVersion: text,
      package: named,
      applications: list(named),
      components: {
        ...list(record({ name: text, version: text, purl: text, origin }, ['name', 'origin'])),
        minItems: 1,
      },
      toolchain: { ...record({ compiler: text, libraries: list(library) }, ['libraries']), type: ['object', 'null'] },
      files: list(record({ format: text, sha256: text })),
    },
    ['format', 'otpVersion'],
  ),
  anyOf: [{ required: ['components'] }, { required: ['ertsVersion', 'package', 'applications', 'toolchain'] }],
};

/** A manifest with no `components` has only the applications' names, and all that the sysroot had. */
function inferComponents({ ertsVersion, applications, toolchain, package: own }: Manifest): Component[] {
  const elixir = applications.find(({ name }) => name === 'elixir');
  const originOf = (name: string): Component['origin'] =>
    otpNames.includes(name) ? 'otp' : name.toLowerCase().replaceAll('_', '-') === own.name ? 'own' : 'unknown';
  const { compiler = '', libraries = [] } = toolchain ?? {};
  const companions = [...libraries.map(({ packageVersion }) => packageVersion), compiler];
  const hasCrypto = applications.some(({ name }) => name === 'crypto');
  const linked = libraries.filter(({ name }) => name !== 'openssl' || hasCrypto);
  const components = [
    { name: 'erts', version: ertsVersion, origin: 'otp' },
    ...applications
      .filter(({ name }) => name !== 'erts' && !(elixir && elixirApplications.includes(name)))
      .map(({ name, version }) => ({ name, version, origin: originOf(name) })),
    ...(elixir ? [{ ...elixir, origin: 'third-party', purl: elixirPurl(elixir.version) }] : []),
    ...linked.map((each) => ({
      name: each.name,
      version: each.version,
      origin: 'third-party',
      purl: distributionPurl(each, companions),
    })),
    // crypto may have it inside, and the manifest does not say.
    ...(hasCrypto && !linked.some(({ name }) => name === 'openssl') ? [{ name: 'openssl', origin: 'unknown' }] : []),
  ];
  return components as Component[];
}

function subjectOf(manifest: Manifest, isImage: boolean): Subject {
  return { otpVersion: manifest.otpVersion, components: manifest.components ?? inferComponents(manifest), isImage };
}

function readSubject(file: string, isImage?: boolean): Subject {
  const manifest = readJson<Manifest>(file, schema);
  if (manifest) return subjectOf(manifest, isImage ?? manifest.files?.some(({ format }) => format === 'oci') ?? false);
  throw new InputError('this is not a manifest that this otp-cross can read', {
    file,
    hint: 'give a package, or the NAME-VERSION-TARGET.manifest.json that was written beside it',
  });
}

/** A manifest counts only if it lists these very bytes, since a later build may have replaced it. */
function manifestBeside(file: string): Manifest | undefined {
  const [folder, sha256] = [dirname(file), digestOfFile(file)];
  return listFolder(folder)
    .filter((entry) => entry.isFile() && entry.name.endsWith('.manifest.json'))
    .map(({ name }) => readJson<Manifest>(join(folder, name), schema))
    .find((manifest) => manifest?.files?.some((each) => each.sha256 === sha256));
}

/** The inventories in an archive, and in the archives that a deb, an ipk or an image has inside. */
async function inventoriesIn(archive: string, work: string, isOuter: boolean): Promise<string[]> {
  const folder = mkdtempSync(join(work, 'in-'));
  const patterns = [`*${inventoryFile}`, ...(isOuter ? ['data.tar*', 'blobs/sha256/*'] : [])];
  // It fails for each pattern that matches nothing, and for a blob that is no archive.
  await attempt('bsdtar', ['-xf', archive, '-C', folder, '--no-same-owner', '--no-same-permissions', ...patterns]);
  const found: string[] = [];
  for (const { path } of walk(folder).filter(({ kind }) => kind === 'file')) {
    if (path.endsWith(inventoryFile)) found.push(join(folder, path));
    else if (isOuter) found.push(...(await inventoriesIn(join(folder, path), work, false)));
  }
  return found;
}

/** `path` is a manifest, a package, or the folder that one was installed in. An image for several CPUs gives one each. */
export async function readSubjects(path: string, context: Context): Promise<Subject[]> {
  const status = statSync(path, { throwIfNoEntry: false });
  if (status?.isDirectory() && existsSync(join(path, inventoryFile))) return [readSubject(join(path, inventoryFile))];
  if (!status?.isFile()) {
    throw new InputError(`${path} ${status ? 'is no package, and has none installed in it' : 'does not exist'}`, {
      hint: 'give a package that otp-cross wrote, or its manifest',
    });
  }
  if (path.endsWith('.json')) return [readSubject(path)];
  const [beside, isImage] = [manifestBeside(path), path.endsWith('.oci.tar')];
  if (beside) return [subjectOf(beside, isImage)];
  await requireTools([{ name: 'bsdtar', packages: ['libarchive-tools'] }], context);
  const subjects = await withScratchFolder(async (work) =>
    (await inventoriesIn(resolve(path), work, true)).map((file) => readSubject(file, isImage)),
  );
  if (subjects.length > 0) return subjects;
  throw new InputError(`no manifest beside ${basename(path)} lists it, and its parts cannot be read from it`, {
    hint: 'give the manifest that was written with it, or the folder that it is installed in',
  });
}
