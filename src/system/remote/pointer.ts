// A key's entry under /ac points at an archive under /cas. It is an ActionResult of Bazel's remote execution protocol
// with one output file, since bazel-remote refuses anything else there.

export interface Pointer {
  sha256: string;
  bytes: number;
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

function field(number: number, content: Uint8Array): Buffer {
  return Buffer.from([number * 8 + 2, ...varint(content.length), ...content]);
}

export function encodePointer({ sha256, bytes }: Pointer): Buffer {
  const digest = Buffer.from([...field(1, Buffer.from(sha256)), 2 * 8, ...varint(bytes)]);
  return field(2, Buffer.concat([field(1, Buffer.from('entries.tar.gz')), field(2, digest)]));
}

/** Finds the file's digest, whatever fields the server has added. */
export function decodePointer(message: Buffer): Pointer | undefined {
  const [, hash = '', size = ''] =
    /0a40((?:3\d|6[1-6]){64})10((?:[89a-f].){0,6}[0-7].)/.exec(message.toString('hex')) ?? [];
  const bytes = [...Buffer.from(size, 'hex')].reduceRight((sum, byte) => sum * 128 + (byte % 128), 0);
  return hash ? { sha256: Buffer.from(hash, 'hex').toString(), bytes } : undefined;
}
