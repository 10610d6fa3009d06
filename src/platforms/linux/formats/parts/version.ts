/**
 * A version as dpkg, opkg and rpm must have it to order it as its author means. A pre-release (`-rc.1`) comes before its
 * release. Build data (`+build.5`) and what `git describe` adds (`-3-gabc1234`, `-dirty`) come after it.
 */
export function sortableVersion(version: string): string {
  // rpm takes + for a dot, but puts letters before digits: 1.2+git3 stays before 1.2.1.
  const described = version.replace(/-(\d+)-(g[0-9a-f]{4,})(?=(-dirty)?$)/, '+git$1.$2').replace(/-dirty$/, '+dirty');
  const [release = '', ...later] = described.split('+');
  return [release.replaceAll('-', '~'), ...later.map((part) => part.replaceAll('-', '.'))].join('+');
}
