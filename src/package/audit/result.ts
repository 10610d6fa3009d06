import { InputError, StepError } from '../../system/report/errors.js';

export interface Advisory {
  id: string;
  /** Its ids in other databases. */
  aliases: string[];
  summary: string;
  fixedIn?: string;
  /** Why it does not fail the audit, if it does not. */
  excuse?: string;
}

/** What one source says about a part. */
export interface Answer {
  advisories?: Advisory[];
  /** A newer patch release. */
  newer?: string;
  /** Its release gets no more fixes. */
  endOfLife?: boolean;
  /** Why the source could not be asked. */
  unchecked?: string;
}

/** The worst that is known of a part. No source has data on one that is `uncovered`. */
export type Status = 'vulnerable' | 'outdated' | 'unchecked' | 'clean' | 'uncovered';

export interface AuditedPart {
  name: string;
  version?: string;
  status: Status;
  advisories: Advisory[];
  newer?: string;
  endOfLife: boolean;
  /** The sources that could not be asked, each with the cause. */
  unchecked: string[];
  remark?: string;
}

/** What is said of a source that has failed. Any other error is a fault of ours, or an interruption. */
export function failureOf(source: string, error: unknown): Answer {
  if (!(error instanceof InputError || error instanceof StepError)) throw error;
  const lines = error.message.split('\n').map((line) => line.trim());
  return { unchecked: [source, lines[0], ...lines.filter((line) => line.startsWith('E: ')).slice(0, 1)].join(': ') };
}

export function compareVersions(one: string, other: string): number {
  return one.localeCompare(other, 'en', { numeric: true });
}
