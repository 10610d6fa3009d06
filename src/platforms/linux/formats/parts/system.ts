import { join } from 'node:path';
import {
  type Entry,
  type Relations,
  relationNames,
  scriptNames,
  settingsFor,
} from '../../../../package/format/additions.js';
import { addEntries, entriesFor, entriesInPrefix, setModes } from '../../../../package/format/contents.js';
import { requireNames } from '../../../../package/format/names.js';
import type { PathCommand, Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { addFiles, copyFolder, settle } from '../../../../package/format/root.js';
import { spellRelation } from '../../../../package/settings/relations.js';
import { shellQuote } from '../../../../system/exec/command.js';
import type { Context } from '../../../../system/report/context.js';
import { accessScripts } from './access.js';
import { architectureOf, warnOfGlibc } from './architecture.js';
import { neededParts } from './companions.js';
import { usersScript } from './scripts.js';
import { serviceAccount, serviceParts } from './service.js';
import { systems } from './systems.js';
import type { ScriptPhase, SystemFormat, SystemParts } from './types.js';

/** What deb, rpm, ipk and apk have in common: one description of a package's files, relations and scripts. */
export interface SystemPackage extends Required<Relations> {
  architecture: string;
  /** Our own files outside the prefix. */
  files: SystemFile[];
  /** The project's `contents`, with absolute paths. */
  entries: Entry[];
  /** Absolute paths, inside the prefix or not. */
  configFiles: string[];
  /** The bodies of the scripts that have any work to do. */
  scripts: [ScriptPhase, string][];
  changesAccess: boolean;
}

// Not a link: erlc and escript look for erl beside the name that they were started by.
function wrapper(prefix: string, { name, path }: PathCommand): SystemFile {
  const content = `#!/bin/sh\nexec ${shellQuote(`${prefix}/${path}`)} "$@"\n`;
  return { path: `/usr/bin/${name}`, content, mode: 0o755 };
}

/** An alias is a link that no package owns, so dpkg and rpm let the distribution's Erlang replace it. */
function aliasParts({ commands, metadata }: Payload, format: SystemFormat): SystemParts {
  const aliased = commands.filter(({ alias }) => alias);
  if (aliased.length === 0) return {};
  if (format !== 'deb' && format !== 'rpm') {
    // opkg refuses to replace such a link, so here the prefix goes to the end of PATH instead.
    const content = `export PATH="$PATH":${shellQuote(`${metadata.prefix}/bin`)}\n`;
    return { files: [{ path: `/etc/profile.d/${metadata.name}.sh`, content, mode: 0o644 }] };
  }
  const forEach = (action: string): string =>
    [
      `for pair in ${aliased.map(({ alias, name }) => shellQuote(`${alias}:${name}`)).join(' ')}; do`,
      '  link=$root/usr/bin/${pair%:*} target=${pair#*:}',
      `  ${action}`,
      'done',
    ].join('\n');
  const ours = '[ "$(readlink "$link")" = "$target" ]';
  const postinst = forEach('if [ ! -e "$link" ] && [ ! -h "$link" ]; then ln -s "$target" "$link"; fi');
  // In an upgrade rpm runs the old package's scripts last, so there only a link to nothing may go.
  return format === 'deb'
    ? { scripts: { postinst, prerm: forEach(`if ${ours}; then rm "$link"; fi`) } }
    : { scripts: { postinst, postrm: forEach(`if [ ! -e "$link" ] && ${ours}; then rm "$link"; fi`) } };
}

/** The application's configuration, as the administrator edits it. */
function settingsFiles({ bundle }: Payload): SystemFile[] {
  return (bundle?.config.editable ?? []).map((file) => ({
    path: `/etc/${bundle?.source.name}/${file.name}`,
    content: file.text,
    mode: file.private ? 0o600 : 0o644,
    config: true,
  }));
}

function usersRelations({ additions }: Payload, format: SystemFormat): Relations {
  const own = settingsFor(additions, format);
  // apk has no use for recommendations.
  const kinds = relationNames.filter((kind) => kind !== 'recommends' || !format.startsWith('apk'));
  return Object.fromEntries(kinds.map((kind) => [kind, own[kind]?.map((text) => spellRelation(text, kind, format))]));
}

/** In the order in which their scripts run. The project's come once the files have their owners, and while the node is down. */
function partsOf(payload: Payload, format: SystemFormat, entries: Entry[]): SystemParts[] {
  const files = settingsFiles(payload);
  const { closing, whole } = accessScripts(payload, files, entries, serviceAccount(payload, format));
  const [preinst, postinst, prerm, postrm] = scriptNames.map((name) => usersScript(payload, format, name));
  return [
    { files: payload.commands.map((command) => wrapper(payload.metadata.prefix, command)) },
    aliasParts(payload, format),
    neededParts(payload, format),
    // Before an upgrade too, or the new secrets would go into the earlier version's open files and folders.
    { files, scripts: { preinst: closing, postinst: whole }, changesAccess: !!(closing || /^give /m.test(whole)) },
    { ...usersRelations(payload, format), scripts: { preinst, postinst } },
    ...serviceParts(payload, format, whole),
    { scripts: { prerm, postrm } },
  ];
}

/** The absolute paths of the files whose edits an upgrade keeps. */
export function configFilesOf(payload: Payload, format: SystemFormat): string[] {
  const { metadata, configFiles = [] } = payload;
  const outside = [...settingsFiles(payload), ...entriesFor(payload, format).filter(({ type }) => type === 'config')];
  return [...configFiles.map((path) => `${metadata.prefix}/${path}`), ...outside.map(({ path }) => path)];
}

/** Lays out in `root` all that a package manager is to install. `own` is what the format itself adds. */
export function layOutSystem(
  payload: Payload,
  format: SystemFormat,
  root: string,
  context: Context,
  own: SystemParts = {},
): SystemPackage {
  const { names, offlineRoot } = systems[format];
  requireNames(payload.folder, format, names);
  warnOfGlibc(payload, format, context);
  const outside = entriesFor(payload, format);
  const entries = [...entriesInPrefix(payload, payload.metadata.prefix), ...outside];
  const parts = [own, ...partsOf(payload, format, entries)];
  const files = parts.flatMap((part) => part.files ?? []);
  copyFolder(payload.folder, join(root, payload.metadata.prefix));
  // The project may bring its own copyright file, but none that makes the service work.
  const replaceable = files.filter(
    ({ path }) => path.startsWith('/usr/share/') && outside.some((entry) => entry.path === path),
  );
  addFiles(
    root,
    files.filter((file) => !replaceable.includes(file)),
  );
  addEntries(root, outside);
  if (outside.length > 0) requireNames(root, format, names);
  const scripts = (['preinst', 'postinst', 'prerm', 'postrm'] as const).flatMap((phase): SystemPackage['scripts'] => {
    const bodies = parts.flatMap((part) => part.scripts?.[phase] || []).map((body) => `(\n${body.trim()}\n)\n`);
    return bodies.length === 0 ? [] : [[phase, `set -e\nroot=${offlineRoot}\n${bodies.join('')}`]];
  });
  const relations = relationNames.map((kind) => [kind, [...new Set(parts.flatMap((part) => part[kind] ?? []))]]);
  return {
    ...(Object.fromEntries(relations) as Required<Relations>),
    ...{ files, entries, scripts, configFiles: configFilesOf(payload, format) },
    architecture: architectureOf(payload, format),
    changesAccess: parts.some((part) => part.changesAccess),
  };
}

/** Gives a finished tree its final times and modes. */
export function settleSystem(root: string, { entries }: SystemPackage, epoch: number): void {
  settle(root, epoch);
  setModes(root, entries);
}
