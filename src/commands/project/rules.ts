import { checkPackagePrefix } from '../../package/settings/metadata.js';
import { projectProblems } from '../../platforms/windows/service/rules.js';
import type { Problem } from '../../readers/text/schema.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget } from '../../target/table.js';
import { findPackager } from '../registry/formats.js';
import type { Project } from './types.js';

/** Gives a place in the file to what the same value would raise on the command line. */
function placed(path: Problem['path'], check: () => unknown): Problem[] {
  try {
    check();
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [{ path, message: `: ${error.message}`, hint: error.details.hint ?? '' }];
  }
}

/** The mistakes that the schema cannot see, in a project that it accepts. */
export function ruleProblems(project: Project): Problem[] {
  const { targets = [], formats = [], xcompConf, prefix } = project;
  return [
    ...targets.flatMap((name, index) => placed(['targets', index], () => findTarget(name))),
    ...formats.flatMap((name, index) => placed(['formats', index], () => findPackager(name))),
    ...placed(['prefix'], () => prefix && checkPackagePrefix(prefix)),
    ...(xcompConf && targets.length > 0
      ? [{ path: ['xcompConf'], message: 'cannot be given together with targets', hint: 'keep one of them' }]
      : []),
    ...projectProblems(project),
  ];
}
