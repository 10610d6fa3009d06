import { $, glob } from 'zx';

// beam_lib:md5 covers a module's code, and leaves out where and when it was compiled.
const listCode = `
  [begin {ok, {_, Sum}} = beam_lib:md5(File), io:format("~s ~s~n", [File, binary:encode_hex(Sum)]) end
   || File <- filelib:wildcard("**/*.beam")], halt().`;

async function describe(erl, release) {
  const files = await glob('**', {
    cwd: release,
    dot: true,
    onlyFiles: false,
    followSymbolicLinks: false,
    markDirectories: true,
  });
  const sums = await $({ cwd: release })`${erl} -noinput -eval ${listCode}`.lines();
  return new Map([...files.map((file) => [file, '']), ...sums.map((line) => line.split(' '))]);
}

/** The keys that two maps do not give the same value. */
export function differing(a, b) {
  return [...new Set([...a.keys(), ...b.keys()])].filter((key) => a.get(key) !== b.get(key));
}

/** Compares the names of all files, and the code of every beam. */
export async function compareReleases(erl, expected, actual) {
  const [before, after] = [await describe(erl, expected), await describe(erl, actual)];
  const differences = differing(before, after).map(
    (file) => `${!after.has(file) ? 'missing' : !before.has(file) ? 'extra' : 'other code'}: ${file}`,
  );
  const files = [...before.keys()].filter((file) => !file.endsWith('/')).length;
  return { files, beams: [...before.values()].filter(Boolean).length, differences };
}
