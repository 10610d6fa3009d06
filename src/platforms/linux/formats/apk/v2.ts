import { createHash, sign } from 'node:crypto';
import { createReadStream, createWriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip, gzipSync } from 'node:zlib';
import { Header, type HeaderData } from 'tar';
import type { ApkKey } from '../../../../package/settings/apk-key.js';
import { digestOfFile } from '../../../../system/files/digest.js';
import { nameBytes, onDisk } from '../../../../system/files/names.js';
import { hashOfFile } from '../parts/hash.js';
import type { ApkContents } from './contents.js';
import { entriesOf, padding } from './contents.js';

// apk-v2(5): two gzipped tar files in a row. The first holds the metadata, with the digest of the second, and has no end.

const block: number = 512;

/** A record's length counts its own digits. */
function paxRecord(key: string, value: string): string {
  const rest = nameBytes(` ${key}=${value}\n`).length;
  return `${rest + String(rest + String(rest).length).length} ${key}=${value}\n`;
}

function header(data: HeaderData, epoch: number): Buffer {
  const bytes = Buffer.alloc(block);
  new Header({ uid: 0, gid: 0, uname: 'root', gname: 'root', mtime: new Date(epoch * 1000), ...data }).encode(bytes);
  return bytes;
}

function member(path: string, type: HeaderData['type'], mode: number, text: string | Buffer, epoch: number): Buffer {
  const body = typeof text === 'string' ? nameBytes(text) : text;
  return Buffer.concat([header({ path, type, mode, size: body.length }, epoch), body, padding(body.length, block)]);
}

async function* dataTar({ root, epoch }: ApkContents): AsyncGenerator<Buffer> {
  for (const { path, kind, mode, size, linkTarget } of entriesOf(root)) {
    const name = kind === 'folder' ? `${path}/` : path;
    const sum =
      kind === 'file'
        ? hashOfFile('sha1', join(root, path))
        : createHash('sha1')
            .update(nameBytes(linkTarget ?? ''))
            .digest('hex');
    const records = [
      paxRecord('path', name),
      ...(linkTarget === undefined ? [] : [paxRecord('linkpath', linkTarget)]),
      ...(kind === 'folder' ? [] : [paxRecord('APK-TOOLS.checksum.SHA1', sum)]),
    ];
    yield member('PaxHeader', 'ExtendedHeader', 0o644, records.join(''), epoch);
    const type = kind === 'file' ? 'File' : kind === 'link' ? 'SymbolicLink' : 'Directory';
    yield header({ path: name, type, mode, size, linkpath: linkTarget }, epoch);
    if (size > 0) yield* createReadStream(onDisk(root, path));
    yield padding(size, block);
  }
  yield Buffer.alloc(2 * block);
}

function packageInfo(contents: ApkContents, dataDigest: string): string {
  const { name, version, summary, homepage, epoch, installedBytes, architecture, maintainer, license } = contents;
  const fields = [
    ...Object.entries({ pkgname: name, pkgver: version, pkgdesc: summary, url: homepage, builddate: epoch }),
    ...Object.entries({ size: installedBytes, arch: architecture, origin: name, maintainer, license }),
    ...contents.depends.map((relation) => ['depend', relation]),
    ...contents.provides.map((relation) => ['provides', relation]),
    ...contents.replaces.map((relation) => ['replaces', relation]),
    ['datahash', dataDigest],
  ];
  return fields.flatMap(([key, value]) => (value === undefined ? [] : `${key} = ${value}\n`)).join('');
}

/** The signature of a compressed part is a third tar file, which goes before it. */
function signed(part: Buffer, key: ApkKey | undefined): Buffer {
  if (key === undefined) return part;
  const signature = member(`.SIGN.RSA256.${key.name}`, 'File', 0o644, sign('sha256', part, key.secret), 0);
  return Buffer.concat([gzipSync(signature), part]);
}

/** The content of APKINDEX.tar.gz. */
export function signedIndexV2(index: string, key: ApkKey): Buffer {
  return signed(gzipSync(Buffer.concat([member('APKINDEX', 'File', 0o644, index, 0), Buffer.alloc(2 * block)])), key);
}

export async function writeApkV2(contents: ApkContents, file: string): Promise<void> {
  const data = `${file}.data`;
  await pipeline(dataTar(contents), createGzip({ level: 9 }), createWriteStream(data));
  const control = [
    member('.PKGINFO', 'File', 0o644, packageInfo(contents, digestOfFile(data)), contents.epoch),
    ...Object.entries(contents.scripts).map(([name, text]) => member(`.${name}`, 'File', 0o755, text, contents.epoch)),
  ];
  writeFileSync(file, signed(gzipSync(Buffer.concat(control)), contents.key));
  await pipeline(createReadStream(data), createWriteStream(file, { flags: 'a' }));
}
