// Makes a mirror of OTP's official releases from a tree that otp-cross has built. Its one tarball has their form: the
// sources, the beams and generated Erlang code, their list in prebuilt.files, and no bootstrap/lib.
// Usage: npx zx scripts/official-tarball.mjs TREE FOLDER. Serve FOLDER as OTP_CROSS_RELEASES_URL; the version is printed.
import { $, argv, fs, path } from 'zx';
import { digestOfFile } from '../dist/system/files/digest.js';
import { walk } from '../dist/system/files/walk.js';

const [tree, mirror] = argv._.map((each) => path.resolve(`${each}`));
const read = (file) => fs.readFileSync(path.join(tree, file), 'utf8');
const version = read('OTP_VERSION').trim();
const { outputs, request } = JSON.parse(read('.otp-cross/state.json'));
const entries = walk(
  tree,
  (entry) => !/^(\.otp-cross|\.pc|debian|release|prebuilt\.files|bootstrap\/lib)$/.test(entry.path),
);

// OTP lists in these files what depends on configure, and so must be left for the user's build to make.
const skipped = entries
  .filter((entry) => /^lib\/.*\/prebuild\.skip$/.test(entry.path))
  .flatMap((entry) => (read(entry.path).match(/^[^#\s]\S*/gm) ?? []).map((name) => path.join(entry.path, '..', name)));
const isPortable = (file) =>
  outputs[file] === 'boot' &&
  /^(lib|erts\/ebin)\//.test(file) &&
  !`${file}/`.includes(`/${request.configuration.target}/`) &&
  !skipped.some((each) => `${file}/`.startsWith(`${each}/`));

const kept = entries.filter((entry) => !outputs[entry.path] || isPortable(entry.path));
const prebuilt = kept.filter((entry) => outputs[entry.path] && entry.kind === 'file').map((entry) => entry.path);
const [name, folder] = [`otp_src_${version}`, path.join(mirror, `OTP-${version}`)];
fs.outputFileSync(
  path.join(folder, 'prebuilt.files'),
  [...prebuilt, 'prebuilt.files'].map((file) => `./${file}\n`).join(''),
);
const input = kept.map((entry) => `${entry.path}\0`).join('');
const flags = ['--use-compress-program=gzip -1', `--transform=s,^,${name}/,S`, '--no-recursion', '--null'];
await $({ cwd: folder, input })`tar -cf ${name}.tar.gz ${flags} -C ${tree} -T - -C ${folder} prebuilt.files`;
fs.removeSync(path.join(folder, 'prebuilt.files'));
fs.writeFileSync(
  path.join(folder, 'SHA256.txt'),
  `${digestOfFile(path.join(folder, `${name}.tar.gz`))}  ${name}.tar.gz\n`,
);
fs.writeFileSync(path.join(mirror, 'otp_versions.table'), `OTP-${version} : # :\n`);
console.log(version);
