// Finds every name that a file may hold. Too many only cost space, so the readers here scan and do not parse.

import { constants, inflateRawSync, inflateSync } from 'node:zlib';
import { atomsOf, chunksOf, inflateBeam } from '../../readers/beam.js';

/** The bytes in the length of an atom, a string or a binary, by its tag in Erlang's external term format. */
const lengthBytes: Record<number, number> = { 100: 2, 107: 2, 109: 4, 115: 1, 118: 2, 119: 1 };
const listTag: number = 108;
const maxUnpackedBytes: number = 256 * 1024 * 1024;

/** Each word, and the Elixir modules that a word such as `Task.Supervisor.start_link` may mean. */
export function namesInText(text: string): string[] {
  const aliases = [...new Set(text.match(/\b[A-Z]\w*(\.[A-Z]\w*){0,9}/g))].flatMap((alias) => {
    const parts = alias.replace(/^Elixir\./, '').split('.');
    return parts.map((_part, index) => ['Elixir', ...parts.slice(0, index + 1)].join('.'));
  });
  return [...new Set([...(text.match(/\w[\w@]*/g) ?? []), ...(text.match(/(?<=')[\w-]+(?=')/g) ?? [])]), ...aliases];
}

/** The atom, string or binary that would start at this byte, and where it would end. */
function textAt(bytes: Buffer, at: number): [text: string, end: number] | undefined {
  const width = lengthBytes[bytes[at] ?? 0];
  if (width === undefined || at + 1 + width > bytes.length) return undefined;
  const [start, length] = [at + 1 + width, bytes.readUIntBE(at + 1, width)];
  return length < 256 ? [bytes.toString('utf8', start, start + length), start + length] : undefined;
}

/** The names in encoded terms. A list that follows one of the atoms `passedOver` counts for nothing. */
export function namesInTerms(bytes: Buffer, passedOver: string[] = []): string[] {
  const names = new Set<string>();
  for (let at = 0; at < bytes.length; at++) {
    const [text, end = at] = textAt(bytes, at) ?? [];
    if (text === undefined) continue;
    names.add(text);
    // Module.concat puts the prefix before a string.
    if (/^[A-Z]/.test(text)) names.add(`Elixir.${text}`);
    if (!passedOver.includes(text) || bytes[end] !== listTag) continue;
    let next = end + 5;
    for (let left = bytes.readUInt32BE(end + 1); left > 0; left--) next = textAt(bytes, next)?.[1] ?? next;
    at = next - 1;
  }
  return [...names];
}

/** The names in a module's code, literals and attributes. */
export function namesInModule(beam: Buffer): string[] {
  const chunks = chunksOf(inflateBeam(beam));
  const [literals, attributes] = [chunks.get('LitT'), chunks.get('Attr')];
  // From OTP 28 a size of 0 says that the literals are not compressed.
  const plain = literals?.readUInt32BE(8) ? inflateSync(literals.subarray(12)) : literals;
  return [...atomsOf(chunks), ...[plain, attributes].flatMap((terms) => (terms ? namesInTerms(terms) : []))];
}

/** Reads what starts at each `mark`. One that cannot be read was only those bytes by chance. */
function readAtEach(bytes: Buffer, mark: string, read: (rest: Buffer) => string[]): string[] {
  const found: string[][] = [];
  for (let at = bytes.indexOf(mark, 0, 'latin1'); at >= 0; at = bytes.indexOf(mark, at + 1, 'latin1')) {
    try {
      found.push(read(bytes.subarray(at)));
    } catch {}
  }
  return found.flat();
}

function zipMember(entry: Buffer): Buffer {
  const data = entry.subarray(30 + entry.readUInt16LE(26) + entry.readUInt16LE(28));
  const isStored = entry.readUInt16LE(8) === 0;
  return isStored
    ? data.subarray(0, entry.readUInt32LE(18))
    : inflateRawSync(data, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: maxUnpackedBytes });
}

/** The words of any file, and the names in the modules inside it: an emulator's preloaded ones, or an escript's. */
export function namesInFile(bytes: Buffer, isMember: boolean = false): string[] {
  return [
    ...namesInText(bytes.toString('latin1')),
    ...readAtEach(bytes, 'FOR1', namesInModule),
    ...(isMember
      ? readAtEach(bytes.subarray(0, 2), '\x1f\x8b', () => namesInModule(bytes))
      : readAtEach(bytes, 'PK\x03\x04', (entry) => namesInFile(zipMember(entry), true))),
  ];
}
