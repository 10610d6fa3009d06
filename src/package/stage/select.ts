import { suggest } from '../../readers/text/schema.js';
import type { Application } from '../../release/layout/applications.js';
import type { Release } from '../../release/layout/read.js';
import type { WalkEntry } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import type { PackageSettings } from '../settings/types.js';

/** What only a developer needs: sources, examples, headers, manuals, and the objects that C programs link with. */
const developmentFolders: RegExp =
  /^(usr|man|doc|misc|erts-[^/]+\/(src|include|lib|doc|man)|lib\/[^/]+\/(c_src|java_src|src|examples|include|doc|emacs|lib|priv\/obj))$/;

/** The engine that crypto's tests load, which has a second libcrypto in it, and the generator that builds the emulator. */
const developmentFiles: RegExp =
  /^(lib\/crypto-[^/]+\/priv\/lib\/otp_test_engine|erts-[^/]+\/bin\/yielding_c_fun)(\.\w+)?$/;

/** The applications asked for, those that they need to start, and those that every boot needs. */
export function chooseApplications(release: Release, { apps, flavour }: PackageSettings): Application[] {
  const { applications } = release;
  const known = applications.map(({ name }) => name);
  const asked = ['kernel', 'stdlib', ...(flavour === 'sasl' ? ['sasl'] : []), ...(apps ?? [])];
  const wanted = new Map(asked.map((name) => [name, '']));
  for (const [name, neededBy] of wanted) {
    if (!known.includes(name)) {
      throw new InputError(`the release has no application ${name}${neededBy && `, which ${neededBy} needs`}`, {
        hint: neededBy ? 'build the release with -a, and with the libraries for it' : suggest(name, known),
      });
    }
    const needs = applications.filter((each) => each.name === name).flatMap(({ dependencies }) => dependencies);
    for (const need of needs) if (!wanted.has(need)) wanted.set(need, name);
  }
  // Tools that read OTP's own code look for the preloaded modules in erts.
  return applications.filter(({ name }) => apps === undefined || wanted.has(name) || name === 'erts');
}

/** Says which of a release's entries go into the package. */
export function selectEntries(release: Release, settings: PackageSettings): (entry: WalkEntry) => boolean {
  const kept = new Set(chooseApplications(release, settings).map(({ folder }) => folder));
  return ({ path }: WalkEntry): boolean => {
    if (settings.apps && /^lib\/[^/]+$/.test(path)) return kept.has(path);
    return !(settings.slim && (developmentFolders.test(path) || developmentFiles.test(path)));
  };
}
