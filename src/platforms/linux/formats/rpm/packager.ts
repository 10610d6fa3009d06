import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Packager } from '../../../../package/format/packager.js';
import type { Compression, Payload } from '../../../../package/format/payload.js';
import type { Signer } from '../../../../system/exec/gnupg.js';
import { run } from '../../../../system/exec/process.js';
import { findProgram } from '../../../../system/exec/tools.js';
import type { Context } from '../../../../system/report/context.js';
import { architectureOf } from '../parts/architecture.js';
import { layOutSystem, settleSystem } from '../parts/system.js';
import { sortableVersion } from '../parts/version.js';
import { specFor } from './spec.js';

const payloadFormats: Record<Compression, string> = { gzip: 'w6.gzdio', xz: 'w6.xzdio' };

function definitions(macros: Record<string, string>): string[] {
  return Object.entries(macros).flatMap(([name, value]) => ['--define', `${name} ${value}`]);
}

function macrosFor({ compression }: Payload, file: string): Record<string, string> {
  const work = dirname(file).replaceAll('%', '%%');
  return {
    _topdir: work,
    // rpm cannot start its own scripts from a folder with a space in its name.
    ...(/\s/.test(work) ? {} : { _tmppath: work }),
    _dbpath: `${work}/database`,
    _rpmdir: work,
    _rpmfilename: basename(file),
    // rpm 6 would write format 6, which earlier versions cannot read.
    _rpmformat: '4',
    _binary_payload: payloadFormats[compression],
    // The files are final: the distribution's scripts must not strip, compress or rewrite them.
    __spec_install_post: '%{nil}',
    debug_package: '%{nil}',
    _build_id_links: 'none',
    // A file's name need not be UTF-8.
    _invalid_encoding_terminates_build: '0',
    // Nothing of this machine or this moment goes into the header.
    _buildhost: 'localhost',
    optflags: '-O2',
    use_source_date_epoch_as_buildtime: '1',
    source_date_epoch_from_changelog: '0',
  };
}

async function signRpm(file: string, { fingerprint, options, env }: Signer): Promise<void> {
  const macros = {
    __gpg: findProgram('gpg') ?? 'gpg',
    _gpg_name: fingerprint,
    _gpg_digest_algo: 'sha256',
    _gpg_sign_cmd_extra_args: options.map((word) => `"${word.replaceAll('%', '%%')}"`).join(' '),
  };
  await run('rpmsign', ['--addsign', ...definitions(macros), file], { env });
}

export const rpmPackager: Packager = {
  takes: 'unix',
  tools: [{ name: 'rpmbuild', packages: ['rpm'] }],
  fileName: (payload: Payload): string => {
    const { name, revision } = payload.metadata;
    return `${name}-${sortableVersion(payload.metadata.version)}-${revision}.${architectureOf(payload, 'rpm')}.rpm`;
  },
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    const work = dirname(file);
    const root = join(work, 'root');
    const spec = join(work, 'package.spec');
    const system = layOutSystem(payload, 'rpm', root, context);
    writeFileSync(spec, specFor(payload, system));
    settleSystem(root, system, payload.epoch);
    const macros = definitions(macrosFor(payload, file));
    // With this HOME the user's ~/.rpmmacros is not read.
    const env = { HOME: work, XDG_CONFIG_HOME: work, OTP_CROSS_ROOT: root, SOURCE_DATE_EPOCH: String(payload.epoch) };
    const target = `${architectureOf(payload, 'rpm')}-linux`;
    await run('rpmbuild', ['-bb', '--quiet', '--target', target, ...macros, spec], { env });
  },
  sign: signRpm,
};
