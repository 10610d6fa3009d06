/** Orders dotted version numbers. */
export function compareVersions(one: string, other: string): number {
  return one.localeCompare(other, 'en', { numeric: true });
}

/** Whether a version is `prefix`, or goes on from it after a dot. The empty prefix fits all, but none fits a pre-release. */
export function hasPrefix(version: string, prefix: string): boolean {
  return /^[\d.]+$/.test(version) && (prefix === '' || `${version}.`.startsWith(`${prefix}.`));
}
