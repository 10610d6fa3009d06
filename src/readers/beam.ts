import { gunzipSync, gzipSync } from 'node:zlib';

/** Line numbers and attributes stay: stack traces need the first, and release upgrades the second. */
const debugChunks: string[] = ['Dbgi', 'Abst', 'Docs', 'CInf', 'LocT', 'ExCk'];

const maxBeamBytes: number = 256 * 1024 * 1024;

/** A module as the loader reads it; `+compressed` makes the file a gzip stream. */
export function inflateBeam(bytes: Buffer): Buffer {
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes, { maxOutputLength: maxBeamBytes }) : bytes;
}

/** Each chunk with its header and padding, by name. Throws a RangeError for bytes that are not a whole BEAM file. */
export function chunksOf(beam: Buffer): Map<string, Buffer> {
  if (!/^FOR1.{4}BEAM$/s.test(beam.toString('latin1', 0, 12))) throw new RangeError('no BEAM header');
  const end = 8 + beam.readUInt32BE(4);
  const chunks = new Map<string, Buffer>();
  for (let start = 12; start < end; ) {
    const next = start + 8 + Math.ceil(beam.readUInt32BE(start + 4) / 4) * 4;
    if (next > beam.length) throw new RangeError('a chunk is cut short');
    chunks.set(beam.toString('latin1', start, start + 4), beam.subarray(start, next));
    start = next;
  }
  return chunks;
}

export function beamOf(chunks: Buffer[]): Buffer {
  const beam = Buffer.concat([Buffer.from('FOR1....BEAM'), ...chunks]);
  beam.writeUInt32BE(beam.length - 8, 4);
  return beam;
}

export function withoutDebugChunks(beam: Buffer): Buffer {
  return beamOf([...chunksOf(beam)].flatMap(([name, chunk]) => (debugChunks.includes(name) ? [] : chunk)));
}

/** A module, stripped and compressed as `model` is. It is `model` itself where that holds the same. */
export function strippedLike(bytes: Buffer, model: Buffer): Buffer {
  const plain = inflateBeam(model);
  const had = chunksOf(plain);
  const optional = [...debugChunks, 'Attr', 'Line'];
  const kept = [...chunksOf(inflateBeam(bytes))].filter(([name]) => had.has(name) || !optional.includes(name));
  // A tool may also drop a chunk that only helps the compiler or a debugger.
  if ([...had].every(([name, chunk]) => kept.some((each) => each[0] === name && each[1].equals(chunk)))) return model;
  const beam = beamOf(kept.map(([, chunk]) => chunk));
  return plain === model ? beam : gzipSync(beam);
}

/** The atoms of a module's code. The first is its name. */
export function atomsOf(chunks: Map<string, Buffer>): string[] {
  const chunk = chunks.get('AtU8') ?? chunks.get('Atom');
  if (chunk === undefined) return [];
  // From OTP 28, a negative count says that a length takes one or two bytes of the compact term format.
  const count = chunk.readInt32BE(8);
  let at = 12;
  return Array.from({ length: Math.min(Math.abs(count), chunk.length) }, () => {
    const first = chunk.readUInt8(at++);
    const length = count > 0 ? first : first & 8 ? ((first & 0xe0) << 3) | chunk.readUInt8(at++) : first >> 4;
    at += length;
    return chunk.toString('utf8', at - length, at);
  });
}

/** The functions that a module exports, each as `name/arity`. */
export function exportsOf(beam: Buffer): string[] {
  const chunks = chunksOf(beam);
  const [atoms, table] = [atomsOf(chunks), chunks.get('ExpT')];
  if (table === undefined) return [];
  return Array.from({ length: Math.floor((table.length - 12) / 12) }, (_, index) => {
    const row = 12 + index * 12;
    return `${atoms[table.readUInt32BE(row) - 1]}/${table.readUInt32BE(row + 4)}`;
  });
}

/** The modules that a module calls by name. */
export function importedModules(beam: Buffer): string[] {
  const chunks = chunksOf(beam);
  const [atoms, table = Buffer.alloc(12)] = [atomsOf(chunks), chunks.get('ImpT')];
  const count = Math.floor((table.length - 12) / 12);
  return Array.from({ length: count }, (_, index) => atoms[table.readUInt32BE(12 + index * 12) - 1] ?? '');
}
