import { join } from 'node:path';
import { requireNames } from '../../../../package/format/names.js';
import type { PathCommand, Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { addFiles, copyFolder } from '../../../../package/format/root.js';
import { shellQuote } from '../../../../system/exec/command.js';
import type { Context } from '../../../../system/report/context.js';
import { architectureOf, warnOfGlibc } from './architecture.js';
import { neededParts } from './companions.js';
import { applicationParts } from './service.js';
import { systems } from './systems.js';
import type { ScriptPhase, SystemFormat, SystemParts } from './types.js';

/** What deb, rpm, ipk and apk have in common. */
export interface SystemPackage {
  architecture: string;
  /** The files outside the prefix. */
  files: SystemFile[];
  /** Absolute paths, inside the prefix or not. */
  configFiles: string[];
  /** The bodies of the scripts that have any work to do. */
  scripts: [ScriptPhase, string][];
  depends: string[];
  recommends: string[];
  hasPrivate: boolean;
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

/** Lays out in `root` all that a package manager is to install. `own` is what the format itself adds. */
export function layOutSystem(
  payload: Payload,
  format: SystemFormat,
  root: string,
  context: Context,
  own: SystemParts = {},
): SystemPackage {
  const { metadata, commands, configFiles = [] } = payload;
  requireNames(payload.folder, format, systems[format].names);
  warnOfGlibc(payload, format, context);
  const parts = [own, aliasParts(payload, format), neededParts(payload, format), ...applicationParts(payload, format)];
  const files = [
    ...commands.map((command) => wrapper(metadata.prefix, command)),
    ...parts.flatMap((part) => part.files ?? []),
  ];
  copyFolder(payload.folder, join(root, metadata.prefix));
  addFiles(root, files);
  const scripts = (['preinst', 'postinst', 'prerm', 'postrm'] as const).flatMap((phase): SystemPackage['scripts'] => {
    const bodies = parts.flatMap((part) => part.scripts?.[phase] ?? []).map((body) => `(\n${body.trim()}\n)\n`);
    return bodies.length === 0 ? [] : [[phase, `set -e\nroot=${systems[format].offlineRoot}\n${bodies.join('')}`]];
  });
  return {
    architecture: architectureOf(payload, format),
    files,
    configFiles: [
      ...configFiles.map((path) => `${metadata.prefix}/${path}`),
      ...files.filter(({ config }) => config).map(({ path }) => path),
    ],
    scripts,
    depends: parts.flatMap((part) => part.depends ?? []),
    recommends: parts.flatMap((part) => part.recommends ?? []),
    hasPrivate: parts.some((part) => part.hasPrivate),
  };
}
