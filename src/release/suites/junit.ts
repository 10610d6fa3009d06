import { type CaseResult, countCases, type SuiteResult } from './results.js';

const elements: Record<CaseResult['status'], string | undefined> = {
  passed: undefined,
  failed: 'failure',
  skipped: 'skipped',
  error: 'error',
};

function attributes(values: Record<string, string | number>): string {
  // XML 1.0 has no way to write most control characters.
  const escaped = (text: string): string =>
    text.replace(/[&<>"\t\n\r]/g, (mark) => `&#${mark.charCodeAt(0)};`).replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '?');
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(String(value))}"`)
    .join('');
}

function totals(cases: CaseResult[], seconds: number): Record<string, string | number> {
  const { failed, error, skipped } = countCases(cases);
  return { tests: cases.length, failures: failed, errors: error, skipped, time: seconds.toFixed(3) };
}

function testCase(classname: string, { name, status, reason, seconds }: CaseResult): string {
  const start = `    <testcase${attributes({ classname, name, time: seconds.toFixed(3) })}`;
  const element = elements[status];
  return element ? `${start}><${element}${attributes({ message: reason })}/></testcase>` : `${start}/>`;
}

/** The results in the JUnit XML that CI services read. */
export function formatJunit(suites: SuiteResult[]): string {
  const all = totals(
    suites.flatMap(({ cases }) => cases),
    suites.reduce((sum, { seconds }) => sum + seconds, 0),
  );
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(all)}>`,
    ...suites.flatMap(({ application, name, cases, seconds }) => [
      `  <testsuite${attributes({ name: `${application}.${name}`, ...totals(cases, seconds) })}>`,
      ...cases.map((each) => testCase(`${application}.${name}`, each)),
      '  </testsuite>',
    ]),
    '</testsuites>\n',
  ].join('\n');
}
