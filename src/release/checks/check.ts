export interface Check {
  name: string;
  status: 'passed' | 'failed' | 'skipped';
  /** What was seen; for a failed or skipped check, the cause and then `; fix: ...`. */
  detail: string;
  /** For a failure: what the node itself printed. */
  output?: string[];
}

export function passed(name: string, detail: string): Check {
  return { name, status: 'passed', detail };
}

export function failed(name: string, cause: string, fix?: string): Check {
  return { name, status: 'failed', detail: fix ? `${cause}; fix: ${fix}` : cause };
}

export function skipped(name: string, cause: string, fix?: string): Check {
  return { ...failed(name, cause, fix), status: 'skipped' };
}

/** A check's cause, then the node's own lines set off from ours, then the fix. */
export function detailLines({ detail, output = [] }: Check): string[] {
  const [seen = '', fix] = detail.split('; fix: ');
  return [seen, ...output.map((line) => `| ${line}`), ...(fix ? [`fix: ${fix}`] : [])];
}

export function failureLines(check: Check): string[] {
  return detailLines(check).map((line, index) => (index === 0 ? `${check.name}: ${line}` : `  ${line}`));
}

/** The first few of a list that may be long. */
export function firstFew(items: string[], separator: string = ', '): string {
  return items.slice(0, 4).join(separator) + (items.length > 4 ? `${separator}and ${items.length - 4} more` : '');
}
