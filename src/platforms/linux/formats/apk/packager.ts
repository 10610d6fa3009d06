import { dirname, join } from 'node:path';
import { fillTemplate } from '../../../../app/bundle/template.js';
import type { Packager } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import { projectPath } from '../../../../package/format/project.js';
import type { SystemFile } from '../../../../package/format/root.js';
import { installedBytes } from '../../../../package/format/root.js';
import { readApkKey } from '../../../../package/settings/apk-key.js';
import type { Context } from '../../../../system/report/context.js';
import { portabilitySuffix } from '../../../../target/portability.js';
import { architectureOf } from '../parts/architecture.js';
import { shellWord } from '../parts/scripts.js';
import { configFilesOf, layOutSystem, settleSystem } from '../parts/system.js';
import type { ScriptPhase, SystemParts } from '../parts/types.js';
import type { ApkContents } from './contents.js';
import { writeApkV2 } from './v2.js';
import { writeApkV3 } from './v3.js';
import { apkVersion } from './version.js';

type ApkFormat = 'apk' | 'apk-openwrt';

/** Unlike the other package managers, apk has scripts of their own for an upgrade. */
const scriptNames: Record<ScriptPhase, string[]> = {
  preinst: ['pre-install', 'pre-upgrade'],
  postinst: ['post-install', 'post-upgrade'],
  prerm: ['pre-deinstall'],
  postrm: ['post-deinstall'],
};

/** apk keeps edits by the folder, and by itself only under /etc. OpenWrt's sysupgrade has a list of its own. */
function keepingParts(payload: Payload, format: ApkFormat): SystemParts {
  const { metadata, bundle } = payload;
  const all = configFilesOf(payload, format);
  const elsewhere = all.filter((path) => !path.startsWith('/etc/'));
  const list = (path: string, lines: string[]): SystemFile[] =>
    lines.length > 0 ? [{ path, content: `${[...new Set(lines)].join('\n')}\n`, mode: 0o644 }] : [];
  const protecting = `/etc/apk/protected_paths.d/${metadata.name}.list`;
  // apk reads each name as a pattern.
  const pattern = (path: string): string =>
    `+${dirname(path)
      .slice(1)
      .replace(/[*?[\\]/g, '\\$&')}`;
  const kept = [...(bundle ? [`/etc/${bundle.source.name}/`] : []), ...all];
  const forEach = (template: string): string =>
    elsewhere
      .map((path) =>
        fillTemplate(template, { FILE: shellWord(path), PATTERN: shellWord(pattern(path)), LIST: protecting }),
      )
      .join('');
  return {
    files: [
      ...list(protecting, elsewhere.map(pattern)),
      ...list(`/lib/upgrade/keep.d/${metadata.name}`, format === 'apk-openwrt' ? kept : []),
    ],
    scripts: { preinst: forEach('apk-preinst.sh'), postinst: forEach('apk-postinst.sh') },
  };
}

function layOut(payload: Payload, format: ApkFormat, root: string, context: Context): ApkContents {
  const { metadata, epoch, additions, project } = payload;
  const system = layOutSystem(payload, format, root, context, keepingParts(payload, format));
  const { architecture, depends, conflicts, provides, replaces } = system;
  settleSystem(root, system, epoch);
  const scripts = system.scripts.flatMap(([phase, body]) =>
    scriptNames[phase].map((name) => [name, `#!/bin/sh\n${body}`]),
  );
  return {
    ...{ ...metadata, root, epoch, architecture, provides, replaces },
    version: apkVersion(metadata),
    depends: [...depends, ...conflicts.map((relation) => `!${relation}`)],
    scripts: Object.fromEntries(scripts),
    installedBytes: installedBytes(root, 1),
    key: additions?.apkKey ? readApkKey(projectPath(project, additions.apkKey), format) : undefined,
  };
}

function apkPackager(format: ApkFormat, system: string, write: typeof writeApkV2): Packager {
  return {
    takes: 'unix',
    tools: [],
    // apk's own name for a file has neither the system nor the CPU, as a repository has a folder for each.
    fileName: (payload: Payload): string => {
      const { name } = payload.metadata;
      const variant = portabilitySuffix(payload.record?.conf.portability ?? {});
      return `${name}-${apkVersion(payload.metadata)}.${system}-${architectureOf(payload, format)}${variant}.apk`;
    },
    write: (payload: Payload, file: string, context: Context): Promise<void> =>
      write(layOut(payload, format, join(dirname(file), 'root'), context), file),
  };
}

/** The format of apk-tools 2, which 3 reads too. */
export const alpinePackager: Packager = apkPackager('apk', 'alpine', writeApkV2);

export const openWrtApkPackager: Packager = apkPackager('apk-openwrt', 'openwrt', writeApkV3);
