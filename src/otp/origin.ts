/** Where a source tree came from. */
export interface Origin {
  kind: 'folder' | 'tarball' | 'git' | 'release' | 'debian';
  /** For people: a file name, a URL and commit, a version, or a package and its version. */
  description: string;
  sha256?: string;
}

/** A source that is not a folder, and so needs a tree made for it. */
export interface Source {
  origin: Origin;
  /** Names its tree, and changes when its content does. */
  id: string;
  /** If no source was named: the value of `--otp` that names this one, which the folder then keeps. */
  asDefault?: string;
  /** Writes the tree as the new folder `destination`. */
  extract: (destination: string) => Promise<void>;
}
