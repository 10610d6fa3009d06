import { assetPath } from '../../system/files/assets.js';
import type { Context } from '../../system/report/context.js';
import { execute } from '../../system/tasks/execute.js';
import type { Inputs } from '../../system/tasks/fingerprint.js';
import { valueTask } from '../../system/tasks/stored.js';
import { parseTriplet } from '../../target/triplet.js';
import { compilerOf } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';
import { invocationsOf } from '../identity/invocations.js';
import { libcFile } from './libc.js';
import { type Measurements, measure } from './measure.js';
import { probes } from './table.js';

/** Everything that an answer depends on and that can be seen from here. */
async function inputsOf(conf: Conf, runWith: string | undefined): Promise<Inputs> {
  const { env, ...words } = compilerOf(conf);
  const [invocations, libc] = await Promise.all([invocationsOf({ ...words, env }), libcFile(conf)]);
  const qemu = parseTriplet(conf.host ?? '')?.facts?.qemu;
  return {
    'the probes': { value: probes },
    "the probes' programs": { folder: assetPath('templates', 'probes') },
    'the conf': { value: [conf.host, conf.variables.erl_xcomp_sysroot, words] },
    'the environment': { variables: { QEMU_CPU: process.env.QEMU_CPU, ...env } },
    'the compiler': { tools: words.cc.filter((word) => !word.startsWith('-')), path: env.PATH },
    "the compiler's own flags": { value: invocations },
    'the C library': { paths: libc ? [libc] : [] },
    '--run-with': { value: runWith },
    'the runner': { tools: runWith ? runWith.split(/\s+/, 1) : [`${qemu}`, `${qemu}-static`] },
  };
}

/** As `measure`, but once for each compiler, set of flags and runner. */
export function measureCached(conf: Conf, runWith: string | undefined, context: Context): Promise<Measurements> {
  const task = valueTask({
    ...{ title: `Probe ${conf.host}`, id: `probes-${conf.host}`, kind: 'query' as const },
    inputs: () => inputsOf(conf, runWith),
    run: (own) => measure(conf, runWith, own),
    // An obstacle may be gone the next time.
    holds: ({ obstacle }) => obstacle === undefined,
  });
  return execute(task, context);
}
