// The stages that follow packing.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { failureLines } from '../release/checks/check.js';
import { type Verification, verificationOf } from '../release/verify.js';
import { withSigner } from '../system/exec/gnupg.js';
import { StepError } from '../system/report/errors.js';
import type { Task } from '../system/tasks/task.js';
import { fileStem } from './format/packager.js';
import { after, type Batch, type Job, type Packaged } from './job.js';
import { manifestOf } from './reports/manifest.js';
import { describeOutput, type Output } from './reports/outputs.js';
import { publish as moveIn } from './reports/publish.js';
import { sbomOf } from './reports/sbom.js';
import { sizesOf } from './stage/sizes.js';

/** Records a verification that has passed. One that has failed ends the job. */
export function requirePassed(batch: Batch, verification: Verification): Batch {
  if (verification.ok) return { ...batch, verification };
  const lines = verification.checks.filter(({ status }) => status === 'failed').flatMap(failureLines);
  const heading = `${batch.payload.label} failed verification, so it was not packaged`;
  throw new StepError([heading, ...lines].join('\n    '), {
    hint: 'mend what the checks name; `ship --no-verify`, or `package` without --verify, packages it as it is',
  });
}

/** Adds the checks of the formats that can try their finished package. */
export function tryPackages(previous: Task<Batch>, { packagers, trial }: Job): Task<Batch> {
  if (!trial || ![...packagers.values()].some(({ verify }) => verify)) return previous;
  return after(previous, 'Verify the finished packages', async (batch, context) => {
    const checks = [...(batch.verification?.checks ?? [])];
    for (const { format, file } of batch.packages) {
      const check = await packagers.get(format)?.verify?.(batch.payload, file, trial, context);
      if (check) checks.push(check);
    }
    return requirePassed(batch, verificationOf(checks));
  });
}

export function sign(previous: Task<Batch>, { packagers, settings: { signing } }: Job): Task<Batch> {
  if (!signing) return previous;
  return after(previous, 'Sign the packages that can hold a signature', (batch, context) =>
    withSigner(signing, context, async (signer) => {
      for (const { format, file } of batch.packages) await packagers.get(format)?.sign?.(file, signer);
      return batch;
    }),
  );
}

/** Nothing reaches the output folder unless all does. */
export function publish(previous: Task<Batch>, { settings: { out, signing }, work }: Job): Task<Packaged> {
  const title = `Put the packages, the SBOM, the manifest and SHA256SUMS in ${out}`;
  return after(previous, title, async ({ payload, packages, verification }, context) => {
    const report = (format: string, extension: string, document: object): Output => {
      const file = join(work, `${fileStem(payload)}.${extension}`);
      writeFileSync(file, `${JSON.stringify(document, null, 2)}\n`);
      return describeOutput(format, file);
    };
    const files = packages.map(({ format, file }) => describeOutput(format, file));
    files.push(report('sbom', 'cdx.json', sbomOf(payload)));
    files.push(report('manifest', 'manifest.json', manifestOf(payload, files, verification, context.cache)));
    const sizes = sizesOf(payload.folder);
    return { outputs: await moveIn(out, files, signing, context), verification, sizes };
  });
}
