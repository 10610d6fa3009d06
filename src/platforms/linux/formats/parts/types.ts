import type { SystemFile } from '../../../../package/format/root.js';

export type ScriptPhase = 'preinst' | 'postinst' | 'prerm' | 'postrm';

export type SystemFormat = 'deb' | 'rpm' | 'ipk' | 'ipk-yocto' | 'apk' | 'apk-openwrt';

/** What a package adds to the target system, besides the prefix. */
export interface SystemParts {
  files?: SystemFile[];
  /** POSIX sh, with the format's own arguments. Each runs in a subshell, with `$root` set to any offline root. */
  scripts?: Partial<Record<ScriptPhase, string>>;
  /** Packages, in the format's own notation. */
  depends?: string[];
  /** Packages that are installed with it by default, where the format has such a field. */
  recommends?: string[];
  /** Its scripts change the owners and modes of private files. */
  hasPrivate?: boolean;
}

export interface ImageStart {
  entrypoint: string[];
  env: Record<string, string>;
}
