import { auditSubjects } from '../package/audit/audit.js';
import { officialOsv } from '../package/audit/osv.js';
import { officialVex } from '../package/audit/otp.js';
import { readSubjects } from '../package/audit/read.js';
import type { AuditedPart } from '../package/audit/result.js';
import { contextOf, type RunOptions } from './resolve/context.js';

export interface AuditOptions extends RunOptions {
  /** The ids of advisories that do not fail the audit. */
  ignore?: string[];
  /** Fail also for vulnerabilities that the distribution has not fixed, or that OTP still investigates. */
  strict?: boolean;
}

export interface Audit {
  /** Every source was asked, and none knows a reason to rebuild. */
  ok: boolean;
  /** Some part is vulnerable or outdated. */
  rebuild: boolean;
  parts: AuditedPart[];
}

/** Says which parts of a package have a newer patch release or a known vulnerability. `path` may be its manifest. */
export async function audit(path: string, options: AuditOptions = {}): Promise<Audit> {
  const { ignore = [], strict = false } = options;
  const context = contextOf(options);
  const vexUrl = (process.env.OTP_CROSS_VEX_URL || officialVex).replace(/\/$/, '');
  const osvUrl = (process.env.OTP_CROSS_OSV_URL || officialOsv).replace(/\/$/, '');
  const parts = await auditSubjects(await readSubjects(path, context), { vexUrl, osvUrl, ignore, strict }, context);
  const rebuild = parts.some(({ status }) => status === 'vulnerable' || status === 'outdated');
  return { ok: !rebuild && parts.every(({ unchecked }) => unchecked.length === 0), rebuild, parts };
}
