import { relationNames } from '../../../../package/format/additions.js';
import type { Payload } from '../../../../package/format/payload.js';
import type { SystemFile } from '../../../../package/format/root.js';
import type { SystemPackage } from '../parts/system.js';

/** dpkg and opkg allow no underscore in a name. */
export function controlName({ metadata }: Payload): string {
  return metadata.name.replaceAll('_', '-');
}

/** Text as the later lines of a field, where a blank line would end the paragraph. */
function continuation(text: string): string {
  const lines = text.replaceAll('\t', '  ').split('\n');
  return lines.map((line) => `\n ${line.trimEnd().replace(/^\./, ' .') || '.'}`).join('');
}

/** The control file and the scripts of a deb or an ipk. `fields` has at least Version. */
export function controlFiles(payload: Payload, system: SystemPackage, fields: Record<string, string>): SystemFile[] {
  const { maintainer, homepage, summary, description } = payload.metadata;
  const all = {
    Package: controlName(payload),
    ...fields,
    Architecture: system.architecture,
    Maintainer: maintainer,
    ...Object.fromEntries(
      relationNames.map((kind) => [kind.replace(/^./, (first) => first.toUpperCase()), system[kind].join(', ')]),
    ),
    Section: payload.kind === 'runtime' ? 'interpreters' : 'misc',
    Priority: 'optional',
    Homepage: homepage,
    Description: summary + continuation(description),
  };
  const control = Object.entries(all).flatMap(([name, value]) => (value ? `${name}: ${value}\n` : []));
  const conffiles = system.configFiles.map((path) => `${path}\n`);
  return [
    { path: 'control', content: control.join(''), mode: 0o644 },
    ...(conffiles.length > 0 ? [{ path: 'conffiles', content: conffiles.join(''), mode: 0o644 }] : []),
    ...system.scripts.map(([phase, body]) => ({ path: phase, content: `#!/bin/sh\n${body}`, mode: 0o755 })),
  ];
}
