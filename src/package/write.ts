import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Verification } from '../release/verify.js';
import type { Cache, Context } from '../system/report/context.js';
import { runSteps } from '../system/steps/run.js';
import type { Step } from '../system/steps/step.js';
import { compressors, writeArchive } from './format/archive.js';
import type { Packager } from './format/packager.js';
import { fileStem } from './format/packager.js';
import type { Payload } from './format/payload.js';
import { settle } from './format/root.js';
import { manifestOf } from './reports/manifest.js';
import { describeOutput, type Output } from './reports/outputs.js';
import { sbomOf } from './reports/sbom.js';

export type Writer = Pick<Packager, 'fileName' | 'write'>;

/** The archive of debug symbols. Unpacked beside the prefix, it lies where gdb looks. */
export function debugWriter(debugRoot: string): Writer {
  return {
    fileName: (payload: Payload): string =>
      `${fileStem(payload)}-debug.tar.${compressors[payload.compression].extension}`,
    write: (payload: Payload, file: string): Promise<void> => {
      const { epoch, compression } = payload;
      settle(debugRoot, epoch);
      return writeArchive(file, { folder: debugRoot, members: readdirSync(debugRoot), epoch, compression });
    },
  };
}

/** Writes each format into a folder of its own under `work`, as many at a time as there are jobs. */
export async function writePackages(
  payload: Payload,
  writers: Map<string, Writer>,
  work: string,
  context: Context,
): Promise<Output[]> {
  const formats = [...writers.keys()];
  const planned = [...writers].map(([format, writer]) => ({ format, writer, name: writer.fileName(payload) }));
  const steps = planned.map(({ format, writer, name }, index): Step => {
    const perform = (): Promise<void> => {
      mkdirSync(join(work, format), { recursive: true });
      return writer.write(payload, join(work, format, name), context);
    };
    const needs = formats.filter((_format, earlier) => earlier === index - context.jobs);
    return {
      id: format,
      title: `Write ${name}`,
      needs,
      work: [{ describe: `pack the staged files as ${format}`, perform }],
    };
  });
  await runSteps(steps, join(work, 'logs'), context);
  return context.dryRun ? [] : planned.map(({ format, name }) => describeOutput(format, join(work, format, name)));
}

/** Writes the SBOM and the manifest of the packages into `work`. */
export function writeReports(
  payload: Payload,
  packages: Output[],
  work: string,
  verification: Verification | undefined,
  cache: Cache,
): Output[] {
  const write = (format: string, extension: string, document: object): Output => {
    const file = join(work, `${fileStem(payload)}.${extension}`);
    writeFileSync(file, `${JSON.stringify(document, null, 2)}\n`);
    return describeOutput(format, file);
  };
  const sbom = write('sbom', 'cdx.json', sbomOf(payload));
  return [sbom, write('manifest', 'manifest.json', manifestOf(payload, [...packages, sbom], verification, cache))];
}
