import { dirname, join } from 'node:path';
import type { Packager } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, installedBytes, settle } from '../../../../package/format/root.js';
import type { Context } from '../../../../system/report/context.js';
import { portabilitySuffix } from '../../../../target/portability.js';
import { architectureOf } from '../parts/architecture.js';
import { layOutSystem } from '../parts/system.js';
import type { ScriptPhase } from '../parts/types.js';
import type { ApkContents } from './contents.js';
import { writeApkV2 } from './v2.js';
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

function layOut(payload: Payload, format: ApkFormat, root: string, context: Context): ApkContents {
  const { metadata, epoch } = payload;
  const system = layOutSystem(payload, format, root, context);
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
    ...{ ...metadata, root, epoch, version: apkVersion(metadata) },
    ...{ architecture: system.architecture, depends: system.depends },
    scripts: Object.fromEntries(scripts),
    installedBytes: installedBytes(root, 1),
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
