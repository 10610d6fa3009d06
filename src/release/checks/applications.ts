import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Application } from '../layout/applications.js';
import type { Release } from '../layout/read.js';
import { type Check, failed, firstFew, passed } from './check.js';
import type { Subject } from './subject.js';

const tlsApplications: string[] = ['crypto', 'public_key', 'ssl'];

export function hasApplication(release: Release, wanted: string): boolean {
  return release.applications.some(({ name }) => name === wanted);
}

/** The applications whose absence is a fault: the user's, and those that a full build was told to make. */
export function requiredApplications({ record, expected, release }: Subject): string[] {
  const asked = (record?.conf.args ?? []).flatMap((arg) => /^--with-(\w+)(?:=(?!no$)|$)/.exec(arg)?.[1] ?? []);
  const disabled = record?.disabled.map(({ name }) => name) ?? [];
  const askedButDisabled = asked.flatMap((name) => (name === 'ssl' ? tlsApplications : name));
  return [
    ...['kernel', 'stdlib', ...(expected.require ?? [])],
    ...askedButDisabled.filter((name) => disabled.includes(name) && !record?.conf.args.includes(`--without-${name}`)),
    // OTP builds these only together with crypto.
    ...(hasApplication(release, 'ssl') || hasApplication(release, 'ssh') ? ['crypto'] : []),
  ];
}

function missingModules(root: string, { name, folder, modules }: Application): string[] {
  const pathOf = (module: string): string => `${folder}/ebin/${module}.beam`;
  const absent = modules.filter((module) => !existsSync(join(root, pathOf(module))));
  // Without its native compiler, hipe is built in part, for Dialyzer. Its .app file still lists every module.
  const partial = name === 'hipe' && absent.includes('hipe');
  return absent.filter((module) => !(partial && /^(hipe|elf_format)/.test(module))).map(pathOf);
}

export function checkApplications(subject: Subject): Check {
  const { release, record } = subject;
  const absent = (name: string): boolean => !hasApplication(release, name);
  const missing = [...new Set(requiredApplications(subject))].filter(absent).map((name) => {
    const reason = record?.disabled.find((each) => each.name === name)?.reason;
    return reason ? `${name} (${reason})` : name;
  });
  if (missing.length > 0) {
    return failed('applications', `missing: ${missing.join(', ')}`, 'give configure what they need, and build with -a');
  }
  const modules = release.applications.flatMap((application) => missingModules(release.root, application));
  if (modules.length > 0) return failed('applications', `missing: ${firstFew(modules)}`, 'make the release again');
  // OTP itself releases public_key without crypto, so this is no fault.
  const stranded = release.applications.filter(({ dependencies }) => dependencies.some(absent));
  const lacking = [...new Set(stranded.flatMap(({ dependencies }) => dependencies.filter(absent)))];
  const remark = `; ${stranded.map(({ name }) => name).join(', ')} cannot start without ${lacking.join(', ')}`;
  const count = `${release.applications.length} applications, each with all its modules`;
  return passed('applications', count + (stranded.length > 0 ? remark : ''));
}
