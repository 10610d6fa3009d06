import type { Application } from '../../release/layout/applications.js';
import type { Release } from '../../release/layout/read.js';
import { InputError } from '../../system/report/errors.js';
import type { Source } from './types.js';

const otpNames: string[] = `
  asn1 common_test compiler crypto debugger dialyzer diameter edoc eldap erl_docgen erl_interface erts et eunit ftp hipe
  inets jinterface kernel megaco mnesia observer odbc os_mon parsetools public_key reltool runtime_tools sasl snmp ssh
  ssl stdlib syntax_tools tftp tools wx xmerl`
  .trim()
  .split(/\s+/);

/** Whether the target's runtime supplies this application, in place of the build machine's copy. */
export function isOtpApplication(name: string): boolean {
  return otpNames.includes(name);
}

/** The runtime's applications that the source needs, directly or through others. */
export function neededFromRuntime(source: Source, runtime: Release): Application[] {
  const needed = new Map<string, Application>();
  const need = (name: string, by: string): void => {
    if (needed.has(name) || source.own.some((own) => own.name === name)) return;
    const application = runtime.applications.find((each) => each.name === name);
    if (application === undefined) {
      const needsOpenssl = ['crypto', 'ssl', 'ssh'].includes(name);
      throw new InputError(`${by} needs ${name}, which the target's runtime does not have`, {
        hint: needsOpenssl
          ? 'build the runtime with OpenSSL, as `ship --target` does'
          : `build the runtime with ${name}, or take ${name} out of the application`,
      });
    }
    needed.set(name, application);
    for (const dependency of application.dependencies) need(dependency, name);
  };
  for (const name of ['kernel', 'stdlib']) need(name, source.name);
  for (const { name, dependencies } of source.own) for (const dependency of dependencies) need(dependency, name);
  for (const name of source.wanted.keys()) need(name, source.name);
  return [...needed.values()];
}
