import { shellQuote } from './command.js';

/** In double quotes, as otp_build writes it, unless a shell would act on something in them. */
function quote(value: string, csh: boolean): string {
  if (!/["$`\\!]/.test(value)) return `"${value}"`;
  // csh expands history even in single quotes.
  return csh ? shellQuote(value).replaceAll('!', '\\!') : shellQuote(value);
}

/** Lines that set the variables in the user's shell. Each ends its command, so `eval` may join them. */
export function formatSettings(variables: Record<string, string>, env: NodeJS.ProcessEnv): string[] {
  const csh = env.SHELL?.endsWith('csh') ?? false;
  return Object.entries(variables).map(([name, value]) => {
    if (env.DAILY_BUILD_SCRIPT === 'true') return `${name}=${value}`;
    return csh ? `setenv ${name} ${quote(value, csh)};` : `${name}=${quote(value, csh)};export ${name};`;
  });
}
