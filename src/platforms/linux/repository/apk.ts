import assert from 'node:assert';
import { createHash, createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { Header } from 'tar';
import type { ApkKey } from '../../../package/settings/apk-key.js';
import { digestOf } from '../../../system/files/digest.js';
import { type AdbValue, decodeAdb, encodeAdb } from '../formats/apk/adb.js';
import { signedIndexV2 } from '../formats/apk/v2.js';
import { blockTypes, signedTree } from '../formats/apk/v3.js';
import type { Feed, Listed, Written } from './feed.js';

export function publicApkKey({ secret, name }: ApkKey): Written {
  return { [name]: createPublicKey(secret).export({ type: 'spki', format: 'pem' }) };
}

/** The first of several gzip streams in a row, which gunzip would run together. Its head has no optional fields. */
function firstStream(bytes: Buffer): { packed: Buffer; plain: Buffer } {
  assert(bytes.toString('hex', 0, 4) === '1f8b0800');
  const inflated = inflateRawSync(bytes.subarray(10), { info: true }) as unknown;
  const { buffer, engine } = inflated as { buffer: Buffer; engine: { bytesWritten: number } };
  return { packed: bytes.subarray(0, 10 + engine.bytesWritten + 8), plain: buffer };
}

function memberOf(tar: Buffer, name: string): string | undefined {
  for (let at = 0; at < tar.length; ) {
    const { path, size = 0 } = new Header(tar, at);
    if (path === name) return tar.toString('utf8', at + 512, at + 512 + size);
    at += 512 + Math.ceil(size / 512) * 512;
  }
  return undefined;
}

/** APKINDEX's letter for each field of .PKGINFO. */
const letters: Record<string, string> = {
  ...{ pkgname: 'P', pkgver: 'V', arch: 'A', size: 'I', pkgdesc: 'T', url: 'U', license: 'L', origin: 'o' },
  ...{ maintainer: 'm', builddate: 't', provider_priority: 'k', depend: 'D', provides: 'p', install_if: 'i' },
};

async function readV2(file: string): Promise<Listed<string>> {
  const whole = readFileSync(file);
  const first = firstStream(whole);
  const rest = memberOf(first.plain, '.PKGINFO') ? whole : whole.subarray(first.packed.length);
  const control = firstStream(rest);
  const lines = memberOf(control.plain, '.PKGINFO')?.split('\n') ?? [];
  const field = (name: string): string =>
    lines.flatMap((line) => (line.startsWith(`${name} = `) ? line.slice(name.length + 3) : [])).join(' ');
  assert(field('datahash') === digestOf(rest.subarray(control.packed.length)));
  const fields = [
    // apk takes a package from a repository on the strength of this digest.
    `C:Q1${createHash('sha1').update(control.packed).digest('base64')}`,
    ...Object.entries(letters).flatMap(([name, letter]) => (field(name) ? `${letter}:${field(name)}` : [])),
    `S:${whole.length}`,
  ];
  return {
    architecture: field('arch'),
    name: `${field('pkgname')}-${field('pkgver')}.apk`,
    record: `${fields.join('\n')}\n\n`,
  };
}

export function alpineFeed(key: ApkKey): Feed<string> {
  const indexName = 'APKINDEX.tar.gz';
  return {
    folder: 'alpine',
    indexName,
    read: readV2,
    index: async (records) => ({ [indexName]: signedIndexV2(records.join(''), key) }),
  };
}

function* blocksOf(bytes: Buffer): Generator<{ type: number; content: Buffer }> {
  for (let at = 8; at < bytes.length; ) {
    const word = bytes.readUInt32LE(at);
    const [type, size, head] =
      word >>> 30 === 3 ? [word % 2 ** 30, bytes.readUIntLE(at + 8, 6), 16] : [word >>> 30, word % 2 ** 30, 4];
    assert(size >= head);
    yield { type, content: bytes.subarray(at + head, at + size) };
    at += Math.ceil(size / 8) * 8;
  }
}

function slotsOf(value: AdbValue): Record<number, AdbValue> {
  return Array.isArray(value) ? { ...[undefined, ...value] } : (value as { slots: Record<number, AdbValue> }).slots;
}

async function readV3(file: string): Promise<Listed<AdbValue>> {
  const whole = readFileSync(file);
  const bytes = whole.toString('latin1', 0, 4) === 'ADBd' ? inflateRawSync(whole.subarray(4)) : whole;
  const [tree, ...blocks] = blocksOf(bytes);
  assert(tree && bytes.toString('latin1', 0, 8) === 'ADB.pckg');
  const at = (value: AdbValue, ...path: number[]): AdbValue =>
    path.reduce((inner, slot) => slotsOf(inner)[slot], value);
  const root = decodeAdb(tree.content);
  // Deflate has no checksum, so each file is held to its digest in the tree.
  for (const { content } of blocks.filter(({ type }) => type === blockTypes.data)) {
    const digest = at(root, 2, content.readUInt32LE(0), 3, content.readUInt32LE(4), 5) as Buffer;
    assert(digest.toString('hex') === digestOf(content.subarray(8)));
  }
  const info = slotsOf(at(root, 1));
  const record = { slots: { ...info, 3: Buffer.from(digestOf(tree.content), 'hex'), 13: whole.length } };
  return { architecture: String(info[5]), name: `${info[1]}-${info[2]}.apk`, record };
}

export function openWrtApkFeed(key: ApkKey): Feed<AdbValue> {
  const indexName = 'packages.adb';
  const index = async (records: AdbValue[]): Promise<Written> => {
    const signed = signedTree('indx', encodeAdb({ slots: { 2: records } }), key);
    return { [indexName]: Buffer.concat([Buffer.from('ADBd'), deflateRawSync(signed)]) };
  };
  return { folder: 'openwrt', indexName, read: readV3, index };
}
