import { checkPackagePrefix } from '../../package/settings/metadata.js';
import { contentProblems } from '../../package/settings/support.js';
import { projectProblems } from '../../platforms/windows/service/rules.js';
import { type Problem, suggest } from '../../readers/text/schema.js';
import { InputError } from '../../system/report/errors.js';
import { findTarget } from '../../target/find.js';
import { glibcSource, portableTarget } from '../../target/portability.js';
import { libraryNames } from '../../toolchain/sysroot/libraries.js';
import { findPackager } from '../registry/formats.js';
import type { BuildSettings, Project, TargetEntry } from './types.js';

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

function settingProblems(at: Problem['path'], entry: TargetEntry): Problem[] {
  const { formats = [], prefix, glibc } = entry;
  return [
    ...contentProblems(at, entry),
    ...formats.flatMap((name, index) => placed([...at, 'formats', index], () => findPackager(name))),
    ...placed([...at, 'prefix'], () => prefix && checkPackagePrefix(prefix)),
    ...placed([...at, 'glibc'], () => glibc && glibcSource(glibc)),
  ];
}

function entryProblems(path: Problem['path'], entry: string | TargetEntry): Problem[] {
  if (typeof entry === 'string') return placed(path, () => findTarget(entry));
  const { target, xcompConf } = entry;
  if ((target === undefined) === (xcompConf === undefined)) {
    return [{ path, message: 'needs either target or xcompConf', hint: 'give one of them' }];
  }
  const own = settingProblems(path, entry);
  return own.length > 0
    ? own
    : placed(path, () => portableTarget(target === undefined ? undefined : findTarget(target), entry));
}

/** A misspelt name would leave its library to change. */
function pinProblems(at: Problem['path'], { pins = {} }: BuildSettings, { app }: Project): Problem[] {
  const known = [...libraryNames, 'musl', 'busybox', ...(app?.libraries ?? [])];
  return Object.keys(pins)
    .filter((name) => !known.includes(name))
    .map((name) => ({ path: [...at, 'pins', name], message: 'is not a library', hint: suggest(name, known) }));
}

/** The mistakes that the schema cannot see, in a project that it accepts. */
export function ruleProblems(project: Project): Problem[] {
  const { targets = [], xcompConf } = project;
  return [
    ...targets.flatMap((entry, index) => entryProblems(['targets', index], entry)),
    ...targets.flatMap((entry, index) =>
      typeof entry === 'string' ? [] : pinProblems(['targets', index], entry, project),
    ),
    ...pinProblems([], project, project),
    ...settingProblems([], project),
    ...(xcompConf && targets.length > 0
      ? [
          {
            path: ['xcompConf'],
            message: 'cannot be given together with targets',
            hint: 'make it one of them, as {"xcompConf": FILE}',
          },
        ]
      : []),
    ...projectProblems(project),
  ];
}
