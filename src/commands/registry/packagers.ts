import { debPackager } from './deb/packager.js';
import { openWrtPackager, yoctoPackager } from './ipk.js';
import { nsisPackager } from './nsis.js';
import { ociPackager } from './oci/packager.js';
import { osePackagers } from './ose.js';
import type { FolderPackager, Packager } from './packager.js';
import { rpmPackager } from './rpm/packager.js';
import { runPackager } from './run.js';
import { tarPackager } from './tar.js';
import { zipPackager } from './zip.js';

/** Every value of `--format`. */
export const packagers: Record<string, Packager | FolderPackager> = {
  tar: tarPackager,
  run: runPackager,
  deb: debPackager,
  rpm: rpmPackager,
  ipk: openWrtPackager,
  'ipk-yocto': yoctoPackager,
  oci: ociPackager,
  ...osePackagers,
  nsis: nsisPackager,
  zip: zipPackager,
};
