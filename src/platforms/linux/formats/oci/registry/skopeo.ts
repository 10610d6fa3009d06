import { accessSync, constants, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { type Environment, shellQuote, showCommand } from '../../../../../system/exec/command.js';
import { attempt } from '../../../../../system/exec/process.js';
import type { Tool } from '../../../../../system/exec/tools.js';
import { withScratchFolder } from '../../../../../system/files/atomic.js';
import { type Context, explain } from '../../../../../system/report/context.js';
import { InputError, StepError } from '../../../../../system/report/errors.js';

export const skopeoTool: Tool = { name: 'skopeo', packages: ['skopeo'] };

interface DockerConfig {
  credsStore?: string;
  credHelpers?: Record<string, string>;
}

function readDockerConfig(folder: string): DockerConfig {
  const file = join(folder, 'config.json');
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  try {
    return JSON.parse(text.trim() || '{}') ?? {};
  } catch {
    // The parser's message quotes the file, which may hold a password.
    throw new InputError('this is not JSON', { file, hint: 'mend it, or remove it and log in again' });
  }
}

/**
 * skopeo reads Docker's and Podman's files itself. But it ignores Docker's `credsStore`, and asks helpers about Docker
 * Hub by another name than Docker does. So it is given a helper that asks Docker's one as Docker would. The answer goes
 * straight to skopeo.
 */
function helperEnvironment(registry: string, work: string): Environment {
  const folder = process.env.DOCKER_CONFIG || join(homedir(), '.docker');
  const server = registry === 'docker.io' ? 'https://index.docker.io/v1/' : registry;
  const { credHelpers, credsStore } = readDockerConfig(folder);
  const helper = credHelpers?.[server] ?? credHelpers?.[registry] ?? credsStore;
  if (!helper) return {};
  const ask = `DOCKER_CONFIG=${shellQuote(folder)} ${shellQuote(`docker-credential-${helper}`)} get`;
  const script = `#!/bin/sh\nprintf %s ${shellQuote(server)} | ${ask} 2>&1\n`;
  writeFileSync(join(work, 'docker-credential-otp-cross'), script, { mode: 0o700 });
  writeFileSync(join(work, 'config.json'), JSON.stringify({ credHelpers: { [registry]: 'otp-cross' } }));
  return { DOCKER_CONFIG: work, PATH: `${work}${delimiter}${process.env.PATH}` };
}

/** With no XDG_RUNTIME_DIR, skopeo looks for credentials in this folder, and gives up if root has made it private. */
function isRuntimeFolderClosed(): boolean {
  const folder = '/run/containers';
  try {
    if (!process.env.XDG_RUNTIME_DIR && existsSync(folder)) accessSync(folder, constants.X_OK);
    return false;
  } catch {
    return true;
  }
}

function hintFor(cause: string, registry: string): string {
  if (/error getting credentials/.test(cause))
    return "mend the credential helper that Docker's or Podman's settings name";
  if (/unauthorized|authentication required|denied|username\/password/i.test(cause))
    return `run \`docker login ${registry}\`, or podman's or skopeo's, with an account that has access`;
  if (/x509/.test(cause))
    return `put its authority's certificate in ~/.config/containers/certs.d/${registry}/ca.crt, or in Docker's certs.d`;
  if (/HTTP response to HTTPS client/.test(cause))
    return 'to use a registry with no TLS, mark it as insecure in ~/.config/containers/registries.conf';
  return 'check the name, the network and https_proxy';
}

/** Runs skopeo against a registry, with the user's credentials. `what` completes the words "cannot ". */
export function runSkopeo(args: string[], registry: string, what: string, context: Context): Promise<string> {
  return withScratchFolder(async (work) => {
    const env = { ...helperEnvironment(registry, work), ...(isRuntimeFolderClosed() && { XDG_RUNTIME_DIR: work }) };
    explain(context, `$ ${showCommand({ file: 'skopeo', args })}`);
    const { exitCode, stdout, stderr } = await attempt('skopeo', args, { env, signal: context.signal });
    context.signal.throwIfAborted();
    if (exitCode === 0) return stdout;
    const last = stderr.trim().split('\n').at(-1) ?? '';
    const cause = /level=fatal msg="(.*)"/.exec(last)?.[1]?.replaceAll('\\"', '"') ?? last;
    throw new StepError(`cannot ${what}: ${cause}`, { hint: hintFor(cause, registry) });
  });
}
