import type { Relations } from '../../../../package/format/additions.js';
import type { SystemFile } from '../../../../package/format/root.js';

export type ScriptPhase = 'preinst' | 'postinst' | 'prerm' | 'postrm';

export type SystemFormat = 'deb' | 'rpm' | 'ipk' | 'ipk-yocto' | 'apk' | 'apk-openwrt';

/** What a package adds to the target system, besides the prefix. Relations are in the format's own notation. */
export interface SystemParts extends Relations {
  files?: SystemFile[];
  /** POSIX sh, with the format's own arguments. Each runs in a subshell, with `$root` set to any offline root. */
  scripts?: Partial<Record<ScriptPhase, string>>;
  /** Its scripts change owners and modes. */
  changesAccess?: boolean;
}

export interface ImageStart {
  entrypoint: string[];
  env: Record<string, string>;
}
