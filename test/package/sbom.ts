import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { projectRoot } from '../support/cli.js';

/** What CycloneDX's own schema finds wrong with a document. */
export function sbomErrors(sbom) {
  const folder = join(projectRoot, 'node_modules/@cyclonedx/cyclonedx-library/res/schema');
  const read = (name) => JSON.parse(readFileSync(join(folder, `${name}.SNAPSHOT.schema.json`), 'utf8'));
  const ajv = new Ajv({ strict: false, validateFormats: false });
  for (const name of ['spdx', 'jsf-0.82'])
    ajv.addSchema(read(name), `http://cyclonedx.org/schema/${name}.SNAPSHOT.schema.json`);
  return ajv.validate(read('bom-1.6'), sbom) ? [] : ajv.errors;
}
