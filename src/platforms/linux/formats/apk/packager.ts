import { dirname, join } from 'node:path';
import type { Packager } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, installedBytes, settle } from '../../../../package/format/root.js';
import type { Context } from '../../../../system/report/context.js';
import { portabilitySuffix } from '../../../../target/portability.js';
import { architectureOf, warnOfGlibc } from '../parts/architecture.js';
import { dependsOf } from '../parts/depends.js';
import { linkedFiles, neededLibraries } from '../parts/needs.js';
import { layOutSystem } from '../parts/system.js';
import type { ScriptPhase } from '../parts/types.js';
import type { ApkContents } from './contents.js';
import { writeApkV3 } from './v3.js';
import { apkVersion } from './version.js';

type ApkFormat = 'apk' | 'apk-openwrt';

/** Unlike the other package managers, apk has scripts of their own for an upgrade. */
const scriptNames: Record<ScriptPhase, string[]> = {
  preinst: ['pre-upgrade'],
  postinst: ['post-install', 'post-upgrade'],
  prerm: ['pre-deinstall'],
  postrm: ['post-deinstall'],
};

function alpineDepends({ folder }: Payload): string[] {
  const names = neededLibraries(linkedFiles(folder)).map(({ soname }) =>
    soname === 'libc.so' ? 'musl' : `so:${soname}`,
  );
  return [...new Set(names)];
}

function layOut(payload: Payload, format: ApkFormat, root: string): ApkContents {
  const { metadata, epoch } = payload;
  const depends = format === 'apk' ? alpineDepends(payload) : dependsOf(payload, 'openwrt');
  const system = layOutSystem(payload, format, root, { depends });
  if (format === 'apk-openwrt' && system.configFiles.length > 0) {
    // What sysupgrade keeps when it writes a new firmware.
    addFiles(root, [
      { path: `/lib/upgrade/keep.d/${metadata.name}`, content: `/etc/${payload.bundle?.source.name}/\n`, mode: 0o644 },
    ]);
  }
  settle(root, epoch);
  const scripts = system.scripts.flatMap(([phase, body]) =>
    scriptNames[phase].map((name) => [name, `#!/bin/sh\n${body}`]),
  );
  return {
    ...{ ...metadata, root, epoch, version: apkVersion(metadata), description: metadata.summary },
    ...{ architecture: architectureOf(payload, format), depends: system.depends },
    scripts: Object.fromEntries(scripts),
    installedBytes: installedBytes(root, 1),
  };
}

function apkPackager(
  format: ApkFormat,
  system: string,
  write: () => Promise<(contents: ApkContents, file: string) => Promise<void>>,
): Packager {
  return {
    takes: 'unix',
    tools: [],
    // apk's own name for a file has neither the system nor the CPU, as a repository has a folder for each.
    fileName: (payload: Payload): string => {
      const { name } = payload.metadata;
      const variant = portabilitySuffix(payload.record?.conf.portability ?? {});
      return `${name}-${apkVersion(payload.metadata)}.${system.toLowerCase()}-${architectureOf(payload, format)}${variant}.apk`;
    },
    write: async (payload: Payload, file: string, context: Context): Promise<void> => {
      warnOfGlibc(payload, format, system, context);
      await (await write())(layOut(payload, format, join(dirname(file), 'root')), file);
    },
  };
}

/** The format of apk-tools 2, which 3 reads too. */
export const alpinePackager: Packager = apkPackager('apk', 'Alpine', async () => (await import('./v2.js')).writeApkV2);

export const openWrtApkPackager: Packager = apkPackager('apk-openwrt', 'OpenWrt', async () => writeApkV3);
