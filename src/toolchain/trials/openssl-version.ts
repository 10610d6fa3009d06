import { existsSync, readFileSync } from 'node:fs';
import { needsOpenStructures } from '../../otp/abilities.js';
import type { Tree } from '../../otp/tree.js';

/** The library that an `opensslv.h` belongs to, if it hides the structures that OpenSSL 1.0 had open. */
function opaqueLibrary(header: string): string | undefined {
  const text = readFileSync(header, 'latin1');
  const [, name, major, minor, patch] = /_VERSION_TEXT\s+"(OpenSSL|LibreSSL) (\d+)\.(\d+)(\.\w+)/.exec(text) ?? [];
  const opaque = Number(major) * 100 + Number(minor) >= (name === 'LibreSSL' ? 305 : 101);
  return opaque ? `${name} ${major}.${minor}${patch}` : undefined;
}

/** Why the tree's crypto cannot use the first of these `opensslv.h` files that exists, if it cannot. */
export function versionClash(tree: Tree, headers: string[]): string | undefined {
  const header = headers.find((path) => existsSync(path));
  const library = header && opaqueLibrary(header);
  if (!library || !needsOpenStructures(tree)) return undefined;
  return `the crypto of OTP ${tree.version} needs OpenSSL 1.0 or older, and ${header} is from ${library}`;
}
