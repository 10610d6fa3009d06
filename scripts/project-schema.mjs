// Writes the published schema of the project file from src/commands/project/schema.ts.
// Usage: ./build --version && npx zx scripts/project-schema.mjs

import { projectSchema } from '../dist/commands/project/schema.js';
import { assetPath } from '../dist/system/files/assets.js';
import { writeAtomically } from '../dist/system/files/atomic.js';

writeAtomically(assetPath('templates', 'project.schema.json'), `${JSON.stringify(projectSchema, null, 2)}\n`);
