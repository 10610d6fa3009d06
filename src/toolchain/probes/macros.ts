/** The macros that a compiler prints for `-dM -E`, with their values. */
export function readMacros(printed: string): Map<string, string> {
  return new Map([...printed.matchAll(/^#define (\w+) ?(.*)/gm)].map(([, name = '', value = '']) => [name, value]));
}
