import { createHash, createPublicKey, sign } from 'node:crypto';
import { createReadStream, createWriteStream, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createDeflateRaw } from 'node:zlib';
import type { ApkKey } from '../../../../package/settings/apk-key.js';
import { type Relation, readRelation } from '../../../../package/settings/relations.js';
import { nameBytes, onDisk } from '../../../../system/files/names.js';
import { hashOfFile } from '../parts/hash.js';
import type { AdbValue } from './adb.js';
import { encodeAdb, littleEndian } from './adb.js';
import type { ApkContents, ApkEntry } from './contents.js';
import { entriesOf, padding } from './contents.js';

// apk-v3(5): one block describes the package and all its files, and a block for each file with content follows.
// The numbers of the fields are those of apk-tools' apk_adb.h.

type Folder = { path: string; mode: number; files: ApkEntry[] };

export const blockTypes = { adb: 0, signature: 1, data: 2 };
const symbolicLink: number = 0o120000;
const scriptSlots: Record<string, number> = {
  ...{ 'pre-install': 2, 'post-install': 3, 'pre-deinstall': 4 },
  ...{ 'post-deinstall': 5, 'pre-upgrade': 6, 'post-upgrade': 7 },
};

/** apk wants both lists in the order of their names' bytes. */
function foldersOf(root: string): Folder[] {
  const folders = new Map<string, Folder>([['.', { path: '', mode: 0o755, files: [] }]]);
  const entries = entriesOf(root).sort((a, b) => Buffer.compare(nameBytes(a.path), nameBytes(b.path)));
  for (const entry of entries) {
    if (entry.kind === 'folder') folders.set(entry.path, { ...entry, files: [] });
    else folders.get(dirname(entry.path))?.files.push(entry);
  }
  return [...folders.values()];
}

/** A comparison is a sum of these bits, and a conflict adds 16. */
const comparisons: Record<string, number> = { '=': 1, '<': 2, '>': 4 };

function relations(texts: string[]): AdbValue[] {
  const read = texts.map((text) => ({
    ...(readRelation(text.replace('!', '')) as Relation),
    isConflict: text[0] === '!',
  }));
  return read
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, operator, version, isConflict }) => {
      const match = [...(operator ?? '<=>')].reduce((sum, mark) => sum + (comparisons[mark] ?? 0), isConflict ? 16 : 0);
      return { slots: { 1: name, 2: version, 3: operator || isConflict ? match : undefined } };
    });
}

function describe(contents: ApkContents, folders: Folder[]): (identity: Buffer) => AdbValue {
  const { root, name, version, summary, architecture, license, maintainer, homepage, epoch } = contents;
  const owned = (mode: number): AdbValue => ({ slots: { 1: mode, 2: 'root', 3: 'root' } });
  const file = ({ path, mode, size, linkTarget }: ApkEntry): AdbValue => {
    const content: Record<number, AdbValue> =
      linkTarget === undefined
        ? { 5: Buffer.from(hashOfFile('sha256', join(root, path)), 'hex') }
        : { 6: Buffer.concat([littleEndian(2, symbolicLink), nameBytes(linkTarget)]) };
    return { slots: { 1: basename(path), 2: owned(mode), 3: size, 4: epoch, ...content } };
  };
  const paths = folders.map(({ path, mode, files }) => ({ slots: { 1: path, 2: owned(mode), 3: files.map(file) } }));
  const [depends, provides, replaces] = [contents.depends, contents.provides, contents.replaces].map(relations);
  const scripts = Object.fromEntries(Object.entries(contents.scripts).map(([kind, text]) => [scriptSlots[kind], text]));
  const about = {
    1: name,
    2: version,
    4: summary,
    5: architecture,
    6: license,
    7: name,
    8: maintainer,
    9: homepage,
  };
  const info = { ...about, 11: epoch, 12: contents.installedBytes, 15: depends, 16: provides, 17: replaces };
  return (identity) => ({ slots: { 1: { slots: { ...info, 3: identity } }, 2: paths, 3: { slots: scripts } } });
}

/** A block's size counts its head. One of a gigabyte or more has a longer head. */
function blockHead(type: number, length: number): Buffer {
  const unit = 2 ** 30;
  if (length + 4 < unit) return littleEndian(4, type * unit + length + 4);
  return Buffer.concat([littleEndian(4, 3 * unit + type, 0), littleEndian(8, length + 16)]);
}

function wholeBlock(type: number, content: Buffer): Buffer {
  return Buffer.concat([blockHead(type, content.length), content, padding(4 + content.length, 8)]);
}

/** apk knows a key by the digest of its bare numbers. */
function keyId({ secret }: ApkKey): Buffer {
  const key = createPublicKey(secret);
  const { x = '', y = '' } = key.export({ format: 'jwk' });
  const point = [Buffer.of(4), Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')];
  const bytes = key.asymmetricKeyType === 'rsa' ? key.export({ type: 'pkcs1', format: 'der' }) : Buffer.concat(point);
  return createHash('sha512').update(bytes).digest().subarray(0, 16);
}

/** The start of a package, or the whole of an index: the tree, and then its signature. */
export function signedTree(schema: 'pckg' | 'indx', tree: Buffer, key: ApkKey | undefined): Buffer {
  const start = Buffer.concat([Buffer.from(`ADB.${schema}`), wholeBlock(blockTypes.adb, tree)]);
  if (key === undefined) return start;
  // The signature's version, and apk's number for SHA-512.
  const head = Buffer.concat([Buffer.of(0, 4), keyId(key)]);
  const signed = Buffer.concat([Buffer.from(schema), head, createHash('sha512').update(tree).digest()]);
  return Buffer.concat([
    start,
    wholeBlock(blockTypes.signature, Buffer.concat([head, sign('sha512', signed, key.secret)])),
  ]);
}

async function* blocks(contents: ApkContents): AsyncGenerator<Buffer> {
  const folders = foldersOf(contents.root);
  const withIdentity = describe(contents, folders);
  // The package's identity is the start of the digest that the block has without it.
  const identity = createHash('sha256')
    .update(encodeAdb(withIdentity(Buffer.alloc(20))))
    .digest()
    .subarray(0, 20);
  yield signedTree('pckg', encodeAdb(withIdentity(identity)), contents.key);
  for (const [folderIndex, { files }] of folders.entries()) {
    for (const [fileIndex, { path, size }] of files.entries()) {
      if (size === 0) continue;
      const head = blockHead(blockTypes.data, 8 + size);
      yield Buffer.concat([head, littleEndian(4, folderIndex + 1, fileIndex + 1)]);
      yield* createReadStream(onDisk(contents.root, path));
      yield padding(head.length + size, 8);
    }
  }
}

export async function writeApkV3(contents: ApkContents, file: string): Promise<void> {
  writeFileSync(file, 'ADBd');
  await pipeline(blocks(contents), createDeflateRaw({ level: 9 }), createWriteStream(file, { flags: 'a' }));
}
