import { formatMemoryMap } from './memory-map.js';
import type { OseImage } from './publish.js';

/** An image's report, for people. */
export function describeImage({ files, sha256, checks, memory, loading }: OseImage): string[] {
  const part = (title: string, lines: string[]): string[] =>
    lines.length === 0 ? [] : [`  ${title}:`, ...lines.map((line) => `    ${line}`)];
  const places = [...new Set(loading.map(({ on }) => on))];
  return [
    files[0] ?? '',
    `  SHA-256: ${sha256}`,
    ...part('with', files.slice(1)),
    ...part(
      'checks',
      checks.map(({ name, status, detail }) => `${status.padEnd(7)} ${name}: ${detail}`),
    ),
    ...part('memory', memory.length === 0 ? [] : formatMemoryMap(memory)),
    ...places.flatMap((place) =>
      part(
        place,
        loading.filter(({ on }) => on === place).map(({ command }) => command),
      ),
    ),
  ];
}
