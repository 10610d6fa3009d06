import { lstatSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inflateBeam, withoutDebugChunks } from '../../src/readers/beam.js';
import { walk } from '../../src/system/files/walk.js';

function entries(root) {
  const describe = ({ path, kind }) => ({
    kind,
    isProgram: kind === 'file' && (lstatSync(join(root, path)).mode & 0o100) !== 0,
    bytes:
      kind === 'file'
        ? readFileSync(join(root, path))
        : Buffer.from(kind === 'link' ? readlinkSync(join(root, path)) : ''),
  });
  return new Map(walk(root).map((entry) => [entry.path, describe(entry)]));
}

const chunkNames = (bytes) => {
  const [beam, names] = [inflateBeam(bytes), []];
  for (let at = 12; at < beam.length; at += 8 + Math.ceil(beam.readUInt32BE(at + 4) / 4) * 4)
    names.push(beam.toString('latin1', at, at + 4));
  return names.sort().join();
};

/** A module's code, which does not depend on the folder that it was compiled in. */
const codeOf = (bytes) => {
  const beam = withoutDebugChunks(inflateBeam(bytes));
  const start = beam.indexOf('Code');
  return beam.subarray(start, start + 8 + beam.readUInt32BE(start + 4));
};

const lines = ({ bytes }, dropped) =>
  bytes
    .toString()
    .split(/\r?\n/)
    .map((line) => line.replace(dropped, '').trim())
    .filter(Boolean)
    .join('\n');
const sameBut = (dropped) => (ours, own) => ours && own && lines(ours, dropped) === lines(own, dropped);
const isAdded = (_ours, own) => own === undefined;

/** Every kind of difference that is meant, with the paths that it may have and what must still hold of them. */
const meant = (name, otp) => ({
  "the target's ERTS": [/^erts-/, () => true],
  "the native code of OTP's applications": [
    new RegExp(`^lib/(${otp.join('|')})-[^/]+/priv/`),
    (ours, own) => ours === undefined || own === undefined || ours.bytes.includes('\x7fELF'),
  ],
  'where a module was compiled': [
    /\.beam$/,
    (ours, own) =>
      ours && own && chunkNames(ours.bytes) === chunkNames(own.bytes) && codeOf(ours.bytes).equals(codeOf(own.bytes)),
  ],
  'when a file was generated': [/\.(script|rel)$/, sameBut(/^%% .*generated.*/)],
  "our start script, with the tool's beside it": [
    new RegExp(`^bin/${name}(-[\\w.+-]+)?$`),
    (_ours, _own, all) =>
      [...all.ours].some(
        ([path, { bytes }]) => path.startsWith(`bin/${name}-`) && bytes.equals(all.own.get(`bin/${name}`).bytes),
      ),
  ],
  'what our scripts need': [
    /^(bin\/(start|no_dot_erlang)\.boot|releases\/application\.json|releases\/[^/]+\/(control\.escript|OTP_VERSION|service\.env))$/,
    isAdded,
  ],
  'licences and notices': [/^(LICENSE|COPYRIGHT|THIRD-PARTY-NOTICES|releases\/components\.json$)/, isAdded],
  'no cookie': [
    /^releases\/(COOKIE|[^/]+\/(vm\.args(\.src)?|env\.sh))$/,
    (ours, own) => ours === undefined || sameBut(/-setcookie \w+|.*RELEASE_ENV_READ.*/)(ours, own),
  ],
});

/** The paths at which an unpacked package differs from the tool's own release in a way that is not meant. */
export function unmeantDifferences(packaged, release, name, otpApplications) {
  const all = { ours: entries(packaged), own: entries(release) };
  const kinds = Object.values(meant(name, otpApplications));
  return [...new Set([...all.ours.keys(), ...all.own.keys()])].filter((path) => {
    const [ours, own] = [all.ours.get(path), all.own.get(path)];
    if (ours && own && ours.kind === own.kind && ours.isProgram === own.isProgram && ours.bytes.equals(own.bytes))
      return false;
    return !kinds.some(([paths, holds]) => paths.test(path) && holds(ours, own, all));
  });
}
