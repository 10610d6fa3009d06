import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { exportsOf, inflateBeam } from '../../readers/beam.js';
import { suggest } from '../../readers/text/schema.js';
import { onDisk } from '../../system/files/names.js';
import { walk } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { namesInFile, namesInModule, namesInTerms, namesInText } from './names.js';
import { standIn } from './stand-in.js';

/**
 * The applications that can lose modules. The rest of OTP and Elixir stays whole, since it makes modules' names from
 * parts, as snmp and mix do, or is there to be called from other nodes, as runtime_tools is.
 */
const shrinkable: string[] = [
  ...['asn1', 'compiler', 'crypto', 'inets', 'kernel', 'public_key', 'sasl', 'ssh', 'ssl', 'stdlib', 'syntax_tools'],
  ...['xmerl', 'elixir', 'eex', 'logger', 'gleam_stdlib'],
];

/** The shell, what other nodes call, and the carriers of distribution, whose names kernel makes from its flags. */
const alwaysKept: RegExp = /^(shell(_default)?|c|user_drv|escript|e?rpc|\w+_dist|inet_epmd_\w+)$/;

/** Of a shrinkable application, only the `.app` file is read at run time. */
function namesInOtherFile(path: string, bytes: () => Buffer, isShrinkable: boolean): string[] {
  if (path.endsWith('.app')) return namesInText(`${bytes()}`.replace(/\{\s*modules\s*,\s*\[[^\]]*\]/, ''));
  if (isShrinkable || /^releases\/.*\.script$|^(LICENSE|COPYRIGHT|THIRD-PARTY)/.test(path)) return [];
  if (!path.endsWith('.boot')) return namesInFile(bytes());
  // A boot file lists every module, but needs only those that it loads before the code server is up.
  const boot = bytes();
  const started = Math.max(0, boot.indexOf('kernel_load_completed'));
  return [...namesInTerms(boot.subarray(0, started)), ...namesInTerms(boot.subarray(started), ['primLoad', 'modules'])];
}

/** The modules that an entry of `app.keep` means: one, with or without Elixir's prefix, or all of an application. */
function modulesKept(name: string, applications: Map<string, string>): string[] {
  const meant = [...applications].filter(
    ([module, owner]) => [module, owner].includes(name) || module === `Elixir.${name}`,
  );
  if (meant.length > 0) return meant.map(([module]) => module);
  throw new InputError(`app.keep names ${name}, which is no module or application of this release`, {
    hint: suggest(name, [...applications].flat()),
  });
}

/**
 * Replaces the modules of OTP, Elixir and Gleam that nothing in a bundle names, however indirectly, with stand-ins.
 * `keep` names more modules and applications. Gives the names of the dropped ones.
 */
export function dropUnreachable(folder: string, keep: string[]): string[] {
  const [candidates, applications] = [new Map<string, string>(), new Map<string, string>()];
  const reached = new Set<string>();
  const reach = (names: string[]): void => void names.map((name) => reached.add(name));
  for (const { path } of walk(folder).filter(({ kind }) => kind === 'file')) {
    const [, application = '', inside = ''] = /^lib\/([^/-]+)-[^/]+\/(.*)/s.exec(path) ?? [];
    const [isShrinkable, module] = [shrinkable.includes(application), basename(path, '.beam')];
    const bytes = (): Buffer => readFileSync(onDisk(folder, path));
    const isModule = inside === `ebin/${module}.beam`;
    if (isModule) applications.set(module, application);
    if (isModule && isShrinkable) {
      candidates.set(module, path);
      const isImplementation = module.startsWith('Elixir.') && exportsOf(inflateBeam(bytes())).includes('__impl__/1');
      if (isImplementation || alwaysKept.test(module)) reached.add(module);
    } else if (path.endsWith('.beam')) reach([module, ...namesInFile(bytes(), true)]);
    else reach(namesInOtherFile(path, bytes, isShrinkable));
  }
  reach(keep.flatMap((name) => modulesKept(name, applications)));
  // A Set is iterated to its end, with what is added meanwhile.
  for (const name of reached) {
    const path = candidates.get(name);
    if (path) reach(namesInModule(readFileSync(join(folder, path))));
    candidates.delete(name);
  }
  for (const [module, path] of candidates) {
    // The file may be a hard link into the cache.
    rmSync(join(folder, path));
    writeFileSync(join(folder, path), standIn(module, `${module} was left out by --shrink; name it in app.keep`));
  }
  return [...candidates.keys()];
}
