// What the project file adds to a package beyond the release. The names are nfpm's.

export const relationNames = ['depends', 'recommends', 'conflicts', 'replaces', 'provides'] as const;
export const scriptNames = ['preinstall', 'postinstall', 'preremove', 'postremove'] as const;

export type RelationName = (typeof relationNames)[number];
export type ScriptName = (typeof scriptNames)[number];
export type Relations = Partial<Record<RelationName, string[]>>;

export interface Content {
  /** A file or folder, relative to the project file; for a link, what it leads to. Without it, `dst` is the release's own. */
  src?: string;
  /** Absolute, or relative to the prefix. */
  dst: string;
  type?: 'file' | 'config' | 'config|noreplace' | 'doc' | 'tree' | 'dir' | 'symlink';
  fileInfo?: { mode?: string; owner?: string; group?: string };
  /** The only formats that get it. */
  packager?: string | string[];
}

/** What one format may have in place of the general setting. */
export interface Overridable extends Relations {
  /** Files, relative to the project file. */
  scripts?: Partial<Record<ScriptName, string>>;
}

export interface AdditionSettings extends Overridable {
  contents?: Content[];
  overrides?: Record<string, Overridable>;
  /** A PEM file with the private key that signs apk packages. */
  apkKey?: string;
}

/** One file, folder or link of `contents`. */
export interface Entry {
  /** Absolute, or relative to the prefix. */
  path: string;
  kind: 'file' | 'folder' | 'link';
  /** A file's place on this machine, or what a link leads to. */
  source?: string;
  /** Its mode in the archive, where it is root's. */
  mode: number;
  type?: 'config' | 'doc';
  /** Present where the project file gives a mode, an owner or a group. */
  access?: { mode: number; owner: string; group: string };
  formats?: string[];
}

export interface Additions extends AdditionSettings {
  /** Those in the prefix are in the staged folder. */
  entries: Entry[];
}

export function settingsFor(settings: AdditionSettings | undefined, format: string): Overridable {
  return { ...settings, ...settings?.overrides?.[format] };
}
