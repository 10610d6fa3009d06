import type { Context } from '../../system/report/context.js';
import { execute } from '../../system/tasks/execute.js';
import type { Task } from '../../system/tasks/task.js';
import type { Component } from '../components/inventory.js';
import { parsePurl } from '../components/purl.js';
import { askArchive } from './archive.js';
import { askOsv, type Query, queryFor } from './osv.js';
import { askReleases, askVex } from './otp.js';
import type { Subject } from './read.js';
import { type Advisory, type Answer, type AuditedPart, compareVersions, type Status } from './result.js';

export interface AuditSettings {
  vexUrl: string;
  osvUrl: string;
  /** The ids of advisories that the user has accepted. */
  ignore: string[];
  /** Fail also for what the distribution has not fixed, or OTP still investigates. */
  strict: boolean;
}

function lookUp<T>(title: string, run: (context: Context) => Promise<T>): Task<T> {
  return { title, kind: 'query', run };
}

function statusOf({ advisories, newer, endOfLife, unchecked }: Omit<AuditedPart, 'status'>, asked: boolean): Status {
  if (advisories.some(({ excuse }) => excuse === undefined)) return 'vulnerable';
  if (newer !== undefined || endOfLife) return 'outdated';
  if (unchecked.length > 0) return 'unchecked';
  return asked ? 'clean' : 'uncovered';
}

function judge(component: Component, answers: Answer[], { ignore, strict }: AuditSettings): AuditedPart {
  const { type, version } = parsePurl(component.purl ?? '');
  const excuseOf = ({ id, aliases, fixedIn, excuse }: Advisory): string | undefined => {
    if ([id, ...aliases].some((name) => ignore.includes(name))) return 'ignored';
    if (strict) return undefined;
    // A distribution leaves minor faults open for the life of a release, and no rebuild would mend those.
    return type === 'deb' && fixedIn === undefined ? 'the distribution has no fix' : excuse;
  };
  const part = {
    name: component.name,
    version: type === 'deb' ? version : component.version,
    advisories: answers
      .flatMap(({ advisories = [] }) => advisories)
      .map((advisory) => ({ ...advisory, excuse: excuseOf(advisory) }))
      .sort((one, other) => compareVersions(one.id, other.id)),
    newer: answers.find(({ newer }) => newer)?.newer,
    endOfLife: answers.some(({ endOfLife }) => endOfLife),
    unchecked: answers.flatMap(({ unchecked }) => unchecked ?? []),
    remark: component.origin === 'unknown' && component.version ? 'taken for the Hex package of this name' : undefined,
  };
  return { ...part, status: statusOf(part, answers.length > 0) };
}

function distinct<T>(values: T[]): T[] {
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
}

/** Asks the sources side by side about all parts of the subjects but the project's own. */
export async function auditSubjects(
  subjects: Subject[],
  settings: AuditSettings,
  context: Context,
): Promise<AuditedPart[]> {
  const all = subjects.flatMap(({ components }) => components);
  const others = distinct(all.filter(({ origin }) => origin === 'third-party' || origin === 'unknown'));
  const known = others.filter(queryFor);
  const packaged = others.filter(({ purl }) => purl?.startsWith('pkg:deb/'));
  const otps = subjects.map((subject) =>
    lookUp(`Ask about OTP ${subject.otpVersion}`, (own) =>
      Promise.all([askVex(subject, settings.vexUrl, own), askReleases(subject.otpVersion, own)]),
    ),
  );
  const osv = lookUp('Ask OSV', (own) => askOsv(known.map(queryFor) as Query[], settings.osvUrl, own));
  const purls = packaged.map(({ purl = '' }) => parsePurl(purl));
  const archive = lookUp("Ask the distribution's archive", (own) => askArchive(purls, own));

  const run = async (own: Context): Promise<AuditedPart[]> => {
    const [fromOsv, fromArchive] = [await execute(osv, own), await execute(archive, own)];
    const fromOtp = await Promise.all(otps.map((task) => execute(task, own)));
    const answersOn = (component: Component): Answer[] => {
      if (component.origin === 'unknown' && !component.version)
        return [{ unchecked: 'the manifest does not give its version' }];
      return [fromOsv[known.indexOf(component)], fromArchive[packaged.indexOf(component)]].flatMap(
        (each) => each ?? [],
      );
    };
    const below: Component[] = subjects.some(({ isImage }) => isImage)
      ? [{ name: "the image's C library, BusyBox and base", origin: 'third-party' }]
      : [];
    return distinct([
      ...subjects.map(({ otpVersion }, index) =>
        judge({ name: 'otp', version: otpVersion, origin: 'otp' }, fromOtp[index] ?? [], settings),
      ),
      ...[...others, ...below].map((component) => judge(component, answersOn(component), settings)),
    ]);
  };
  return execute({ title: 'Judge the parts', kind: 'query', needs: [...otps, osv, archive], run }, context);
}
