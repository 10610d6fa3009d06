export interface CaseResult {
  /** Its groups and its name, joined by dots. */
  name: string;
  /** `error` is a broken set-up function, or an emulator that ended or hung. */
  status: 'passed' | 'failed' | 'skipped' | 'error';
  reason: string;
  seconds: number;
}

export type Counts = Record<CaseResult['status'], number>;

export interface SuiteResult extends Counts {
  application: string;
  name: string;
  seconds: number;
  cases: CaseResult[];
}

export function countCases(cases: CaseResult[]): Counts {
  const counts: Counts = { passed: 0, failed: 0, skipped: 0, error: 0 };
  for (const { status } of cases) counts[status]++;
  return counts;
}
