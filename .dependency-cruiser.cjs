// The floors of src/, from the top; docs/architecture.md says what each holds. Those in one row do not import each other.
const floors = [
  ['cli', 'index\\.ts'],
  ['commands'],
  ['platforms/linux', 'platforms/windows', 'platforms/ose'],
  ['package'],
  ['app'],
  ['release'],
  ['build'],
  ['toolchain', 'versions'],
  ['otp', 'target'],
  ['readers', 'diagnose'],
  ['system'],
];

const within = (folders) => `^src/(${folders.join('|')})(/|$)`;

const downOnly = floors.flatMap((row, index) =>
  row.map((folder) => ({
    name: 'floors',
    comment: `${folder} may import only from itself and from the floors below it. Declare an interface, and be handed the implementation.`,
    from: { path: within([folder]) },
    to: { path: '^src/', pathNot: within([folder, ...floors.slice(index + 1).flat()]) },
  })),
);

const others = [
  { name: 'file-cycle', from: {}, to: { circular: true } },
  { name: 'folder-cycle', scope: 'folder', from: { path: '^src/' }, to: { circular: true } },
  // The rule above takes a subfolder for a part of its parent, and so misses a cycle between the two.
  ...[1, 2, 3].map((levels) => ({
    name: 'own-parent',
    comment: "A folder's own files stand above its subfolders.",
    from: { path: `^(src/.+)(?:${'/[^/]+'.repeat(levels)})/[^/]+$` },
    to: { path: '^$1/[^/]+$' },
  })),
  {
    name: 'no-floor',
    comment: 'Give this folder a floor.',
    from: { path: '^src/', pathNot: within(floors.flat()) },
    to: {},
  },
  {
    name: 'unresolved',
    comment: 'An import that is not followed cannot be judged.',
    from: {},
    to: { path: '^\\.', couldNotResolve: true },
  },
];

module.exports = {
  forbidden: [...downOnly, ...others].map((rule) => ({ severity: 'error', ...rule })),
  // swc keeps the imports of types. TypeScript 7 has no parser for other tools to call.
  options: { parser: 'swc', tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
