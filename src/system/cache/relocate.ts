/** Replaces the folder `from` wherever a path starts with it, also straight after a flag such as `-I`. */
export function relocate(text: string, from: string, to: string): string {
  const literal = from.replace(/[^\w/]/g, '\\$&');
  const start = String.raw`(?<=^|[^\w.+@~)}/-]|(?:^|[\s"'=,])-[a-zA-Z]+)`;
  return text.replace(new RegExp(`${start}${literal}(?![\\w.+@~-])`, 'g'), () => to);
}
