import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));

const scratchRoot = realpathSync(mkdtempSync(join(tmpdir(), 'otp-cross-test-')));
process.on('exit', () => rmSync(scratchRoot, { recursive: true, force: true }));

// No test touches the user's cache or tree, or takes the machine for a hosted CI service.
process.env.OTP_CROSS_CACHE = join(scratchRoot, 'cache');
// Nor does one ask a public host for a release of OTP or a package of Hex's.
for (const name of ['OTP_CROSS_RELEASES_URL', 'HEX_CDN', 'HEX_MIRROR', 'HEX_BUILDS_URL'])
  process.env[name] = `file:${join(scratchRoot, 'no-mirror')}`;
for (const name of ['OTP_CROSS_ELIXIR_URL', 'OTP_CROSS_REBAR3_URL', 'OTP_CROSS_GLEAM_URL', 'OTP_GITHUB_URL'])
  process.env[name] = `file:${join(scratchRoot, 'no-mirror')}`;
for (const name of ['OTP_CROSS_CONDA_URL', 'OTP_CROSS_DEBIAN_ARCHIVE_URL', 'OTP_CROSS_PORTS_URL'])
  process.env[name] = `file:${join(scratchRoot, 'no-mirror')}`;
for (const name of ['OTP_CROSS_VEX_URL', 'OTP_CROSS_OSV_URL'])
  process.env[name] = `file:${join(scratchRoot, 'no-mirror')}`;
for (const name of ['MISE_ENV', 'ERL_TOP', 'FORCE_COLOR', 'GITHUB_ACTIONS', 'GITHUB_STEP_SUMMARY'])
  delete process.env[name];

/** A new folder, holding `files`, that is removed when the tests end. Scripts are made executable. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(scratchRoot, 's'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, { mode: String(content).startsWith('#!') ? 0o755 : 0o644 });
  }
  return folder;
}

/** Runs ./build as a user would; the result has exitCode, stdout, stderr and all. */
export function cli(args, options = {}) {
  return execa(join(projectRoot, 'build'), args, { cwd: scratchRoot, reject: false, all: true, ...options });
}
