import { attempt } from '../exec/process.js';

export async function isNewer(version: string, other: string): Promise<boolean> {
  return version !== other && (await attempt('dpkg', ['--compare-versions', version, 'gt', other])).exitCode === 0;
}

export async function newestFirst(versions: string[]): Promise<string[]> {
  const sorted: string[] = [];
  for (const version of new Set(versions)) {
    const newer = await Promise.all(sorted.map((other) => isNewer(other, version)));
    sorted.splice(newer.filter(Boolean).length, 0, version);
  }
  return sorted;
}

/** Whether a version is the pinned one. Debian adds `+b1` to the binary package when it builds the same source again. */
export function meetsPin(version: string, pin: string | undefined): boolean {
  return pin === undefined || [version, version.replace(/\+b\d+$/, '')].includes(pin);
}
