// Which versions of the build tools support which releases of OTP, as their makers say.

import { compareVersions } from '../otp/numbers.js';
import type { BuildTool } from './pins.js';

/** By OTP release: the first version that supports it, and the first that no longer does. */
const ranges: Record<BuildTool, Record<number, [from: string, below?: string]>> = {
  elixir: {
    23: ['1.10.3', '1.15'],
    24: ['1.11.4', '1.17'],
    25: ['1.13.4', '1.19'],
    26: ['1.14.5', '1.20'],
    27: ['1.17'],
    28: ['1.18.4'],
    29: ['1.20'],
  },
  // A release of rebar3 is compiled with the oldest OTP that it supports, and does not load on an older one.
  rebar3: {
    23: ['3.14', '3.21'],
    24: ['3.15.2', '3.24'],
    25: ['3.19', '3.25'],
    26: ['3.21', '3.28'],
    27: ['3.22.1'],
    28: ['3.25'],
    29: ['3.26'],
  },
  // Gleam writes Erlang source, and names no range.
  gleam: {},
};

function rangeOf(tool: BuildTool, major: number): [from: string, below?: string] {
  const rows = Object.entries(ranges[tool]);
  return (rows.findLast(([release]) => Number(release) <= major) ?? rows[0])?.[1] ?? ['0'];
}

export function isRecentEnough(tool: BuildTool, version: string, major: number): boolean {
  return compareVersions(version, rangeOf(tool, major)[0]) >= 0;
}

/**
 * `compiledWith` is the OTP release of one build of Elixir. A build for exactly this release shows support that is newer
 * than the table, and nothing else does for a release that the table lacks.
 */
export function supports(tool: BuildTool, version: string, major: number, compiledWith?: number): boolean {
  if (compiledWith !== undefined && (compiledWith >= major || compiledWith < major - 2)) return compiledWith === major;
  if (tool === 'elixir' && !(major in ranges.elixir)) return false;
  const [, below] = rangeOf(tool, major);
  return isRecentEnough(tool, version, major) && (below === undefined || compareVersions(version, below) < 0);
}

/** The releases of OTP that the table has for a version, the newest first. */
export function supportedReleases(tool: BuildTool, version: string): number[] {
  const known = Object.keys(ranges.elixir).map(Number).reverse();
  return known.filter((major) => supports(tool, version, major));
}
