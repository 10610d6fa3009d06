import { scryptSync } from 'node:crypto';

type Variables = Record<string, string>;

// Settings of configure and the C toolchain. Any other variable, such as ERLANG_COOKIE or ERL_AFLAGS, may hold a secret.
const buildSetting: RegExp =
  /^(\w+_cv_\w+|(with|enable)_\w+|(C|CPP|CXX|LD|AS|AR|CCAS|Y|L)FLAGS|(C|CPLUS)_INCLUDE_PATH|CPATH|(LD_)?LIBRARY_PATH|(COMPILER|LD_RUN|PKG_CONFIG\w*)_PATH|GCC_EXEC_PREFIX|CONFIG_(SITE|SHELL|SUBTYPE)|OVERRIDE_(TARGET|CONFIG_CACHE\w*)|SOURCE_DATE_EPOCH|FLAVOR|ONLY_ERTS|JAVAC?|YACC|LEX|PERL|STAGING_DIR|SDKROOT)$/;

const digests: Map<string, string> = new Map();

/** A variable's value as it may be stored: for all but build settings a digest, which is slow so that guessing is too. */
export function storedValue(name: string, value: string): string {
  if (buildSetting.test(name)) return value;
  const digest = digests.get(`${name}=${value}`) ?? scryptSync(value, name, 16).toString('hex');
  digests.set(`${name}=${value}`, digest);
  return digest;
}

/** Those whose values are stored, and so can be given to a configure that is repeated in another shell. */
export function repeatable(variables: Variables): Variables {
  return Object.fromEntries(Object.entries(variables).filter(([name]) => buildSetting.test(name)));
}

/** What a repeated configure sees: the stored build settings, and the other variables as they are now. */
export function asRepeated(stored: Variables, current: Variables): Variables {
  const others = Object.entries(current).filter(([name]) => !buildSetting.test(name));
  const all = [...Object.entries(repeatable(stored)), ...others];
  return Object.fromEntries(all.sort(([a], [b]) => (a < b ? -1 : 1)));
}
