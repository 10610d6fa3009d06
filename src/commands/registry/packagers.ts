import type { FolderPackager, Packager } from '../../package/format/packager.js';
import { alpinePackager, openWrtApkPackager } from '../../platforms/linux/formats/apk/packager.js';
import { debPackager } from '../../platforms/linux/formats/deb/packager.js';
import { linuxExePackager } from '../../platforms/linux/formats/exe.js';
import { openWrtPackager, yoctoPackager } from '../../platforms/linux/formats/ipk.js';
import { ociPackager } from '../../platforms/linux/formats/oci/packager.js';
import { rpmPackager } from '../../platforms/linux/formats/rpm/packager.js';
import { runPackager } from '../../platforms/linux/formats/run.js';
import { tarPackager } from '../../platforms/linux/formats/tar.js';
import { osePackagers } from '../../platforms/ose/formats.js';
import { windowsExePackager } from '../../platforms/windows/exe.js';
import { nsisPackager } from '../../platforms/windows/nsis/packager.js';
import { zipPackager } from '../../platforms/windows/zip.js';

/** Every value of `--format`. */
export const packagers: Record<string, Packager | FolderPackager> = {
  tar: tarPackager,
  run: runPackager,
  deb: debPackager,
  rpm: rpmPackager,
  ipk: openWrtPackager,
  'ipk-yocto': yoctoPackager,
  apk: alpinePackager,
  'apk-openwrt': openWrtApkPackager,
  oci: ociPackager,
  ...osePackagers,
  nsis: nsisPackager,
  zip: zipPackager,
  exe: linuxExePackager,
};

/** Where a format is made for a second platform too. */
export const twins: Record<string, Packager> = { exe: windowsExePackager };
