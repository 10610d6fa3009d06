// SPDX ids for what Hex packages say about their licences, which is free text, and for the licence files of the rest.

interface Licence {
  id: string;
  /** Other spellings, without spaces, punctuation and the words "the", "license" and "version". */
  names?: RegExp;
  /** What its text has and that of no later row does. */
  text?: RegExp;
}

const licences: Licence[] = [
  { id: 'Apache-2.0', names: /^apache(software)?v?2(0)?$/, text: /Apache License,? Version 2\.0/i },
  { id: 'MPL-2.0', names: /^(mpl|mozillapublic)v?2(0)?$/, text: /Mozilla Public License,? (Version|v\.) 2\.0/i },
  { id: 'MPL-1.1', names: /^(mpl|mozillapublic)v?11$/, text: /Mozilla Public License,? Version 1\.1/i },
  { id: 'ErlPL-1.1', names: /^erlangpublic(11)?$/, text: /Erlang Public License,? Version 1\.1/i },
  { id: 'MIT', names: /^expat$/, text: /Permission is hereby granted, free of charge.*shall be included in all/i },
  {
    id: 'ISC',
    text: /Permission to use, copy, modify, and(\/or)? distribute this software for any purpose with or without fee is hereby granted, provided/i,
  },
  { id: 'BSD-4-Clause', text: /Redistribution and use in source and binary forms.*All advertising materials/i },
  {
    id: 'BSD-3-Clause',
    names: /^(newbsd|bsd3|3clausebsd)$/,
    text: /Redistribution and use in source and binary forms.*endorse or promote/i,
  },
  {
    id: 'BSD-2-Clause',
    names: /^(simplifiedbsd|bsd2|2clausebsd)$/,
    text: /Redistribution and use in source and binary forms.*in binary form must/i,
  },
  { id: 'BSD-1-Clause', text: /Redistribution and use in source and binary forms.*of source code must/i },
  { id: 'Zlib', text: /The origin of this software must not be misrepresented/i },
  { id: 'Unlicense', text: /free and unencumbered software released into the public domain/i },
  { id: 'CC0-1.0', names: /^cc0$/, text: /CC0 1\.0 Universal/i },
  { id: 'X11' },
  { id: 'OpenSSL' },
  { id: 'Unicode-3.0' },
  { id: 'blessing', text: /In place of a legal notice, here is a blessing/i },
];

export const unknownLicence: string = 'NOASSERTION';

function bare(name: string): string {
  return name.toLowerCase().replace(/\b(the|licen[cs]e|version)\b|[^a-z\d]/g, '');
}

export function isCommonLicence(id: string): boolean {
  return licences.some((each) => each.id === id);
}

/** Nothing for the GNU licences, whose texts do not tell "only" from "or later", and quote other licences. */
export function licenceOfText(text: string): string | undefined {
  const tagged = /SPDX-License-Identifier:\s*([\w.+-]+(?: (?:AND|OR|WITH) [\w.+-]+)*)/.exec(text)?.[1];
  const flat = text.slice(0, 20_000).replace(/[\s*#%]+/g, ' ');
  if (tagged || /GNU (\w+ )?General Public License/i.test(flat.slice(0, 1000))) return tagged;
  return licences.find((each) => each.text?.test(flat))?.id;
}

function idOf(name: string, found: string[]): string {
  const known = licences.find(({ id, names }) => bare(id) === bare(name) || names?.test(bare(name)))?.id;
  // "BSD" or "Apache" names a family, of which the package's licence file tells the member.
  const member = found.find((id) => id.toLowerCase().startsWith(`${bare(name)}-`));
  const isId = /^(0BSD|WTFPL|LicenseRef-[A-Za-z\d.-]+|[A-Za-z][A-Za-z-]*-\d+\.\d[A-Za-z\d.+-]*)$/.test(name);
  if (/^[\w.+-]+( (AND|OR|WITH) [\w.+-]+)+$/.test(name)) return name;
  return known ?? member ?? (isId ? name : `LicenseRef-${name.replace(/[^A-Za-z\d.]+/g, '-')}`);
}

/**
 * An SPDX expression for the licences that a package declares, or else for those of its licence files. Hex does not say
 * whether several are a choice, so all are taken to hold.
 */
export function licenceExpression(declared: string[], texts: string[]): string {
  const found = texts.flatMap((text) => licenceOfText(text) ?? []);
  const named = declared.filter((name) => name.trim()).map((name) => idOf(name.trim(), found));
  const ids = [...new Set(named.length > 0 ? named : found)];
  return ids.map((id) => (ids.length > 1 && id.includes(' OR ') ? `(${id})` : id)).join(' AND ') || unknownLicence;
}
