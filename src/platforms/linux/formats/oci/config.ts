import type { Payload } from '../../../../package/format/payload.js';
import { InputError } from '../../../../system/report/errors.js';
import { type Account, homeOf } from './account.js';
import type { RunConfig } from './layout.js';
import type { Scripting } from './root.js';
import { type Healthcheck, imageSettings } from './settings.js';
import { imageStart } from './start.js';

export function readEnv(settings: string[] = []): Record<string, string> {
  return Object.fromEntries(settings.map((setting) => setting.split(/=(.*)/s, 2)));
}

function setOf(inherited: object | undefined, names: string[]): Record<string, object> | undefined {
  const all = [...Object.keys(inherited ?? {}), ...names];
  return all.length > 0 ? Object.fromEntries(all.map((name) => [name, {}])) : undefined;
}

/** OCI has no such field. This is Docker's. */
function healthcheckOf(
  { command, interval, timeout, startPeriod, retries }: Healthcheck,
  scripting: Scripting,
): object {
  if (typeof command === 'string' && scripting === 'none') {
    throw new InputError('image.healthcheck.command is a line for the shell, and this image has none', {
      hint: 'give the program and its arguments as a list',
    });
  }
  const nanoseconds = (seconds: number | undefined): number | undefined => seconds && seconds * 1e9;
  return {
    Test: typeof command === 'string' ? ['CMD-SHELL', command] : ['CMD', ...command],
    Interval: nanoseconds(interval),
    Timeout: nanoseconds(timeout),
    StartPeriod: nanoseconds(startPeriod),
    Retries: retries,
  };
}

/** Of a base image's configuration, its variables, ports and volumes are kept. The rest is about its own program. */
export function runConfig(
  payload: Payload,
  { uid, gid }: Account,
  scripting: Scripting,
  base: RunConfig = {},
): RunConfig {
  const { ports = [], volumes = [], healthcheck } = imageSettings(payload);
  const { entrypoint, env } = imageStart(payload, scripting, readEnv(base.Env));
  return {
    // Kubernetes can tell that a user is not root only by its number.
    User: `${uid}:${gid}`,
    Entrypoint: entrypoint,
    Env: Object.entries(env).map(([key, value]) => `${key}=${value}`),
    WorkingDir: homeOf(payload),
    ExposedPorts: setOf(
      base.ExposedPorts,
      ports.map((port) => String(port).replace(/^\d+$/, '$&/tcp')),
    ),
    Volumes: setOf(base.Volumes, volumes),
    Healthcheck: healthcheck && healthcheckOf(healthcheck, scripting),
  };
}
