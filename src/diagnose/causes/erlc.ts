import { dirname, join } from 'node:path';
import { attempt } from '../../system/exec/process.js';
import { findProgram } from '../../system/exec/tools.js';

const question: string = `application:load(compiler), {ok, Version} = application:get_key(compiler, vsn),
  io:format("OTP ~s, compiler ~s", [erlang:system_info(otp_release), Version]), halt().`;

/** Which erlc OTP's makefiles run in a tree: the bootstrap's, or else the one on PATH. */
export async function describeErlc(root: string): Promise<string> {
  const erlc = findProgram(join(root, 'bootstrap/bin/erlc')) ?? findProgram('erlc');
  if (erlc === undefined) return '';
  const options = { env: { ERL_CRASH_DUMP_SECONDS: '0' }, timeout: 20_000 };
  const { exitCode, stdout } = await attempt(join(dirname(erlc), 'erl'), ['-noinput', '-eval', question], options);
  return `; it is ${erlc} (${exitCode === 0 ? stdout.trim() : 'whose erl does not start'})`;
}
