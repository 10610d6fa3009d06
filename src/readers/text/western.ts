// No byte says which code page a file is in. Western text, though, has accented letters singly or in pairs among plain
// ones, where Cyrillic, Greek, Hebrew, Arabic and East Asian text, read as Windows-1252, is nothing but runs of them.

/** What Western text puts right beside a letter. */
const punctuation: RegExp = /[«»“”„‘’‹›¿¡…–—·•®™©\u00a0\u00ad]/;
const letters: RegExp = /^[À-ÖØ-öø-ÿŠšŒœŽžŸ]+$/;
/** Icelandic, French, Finnish and Estonian words that have no plain letter. */
const bareWords: RegExp = /^(þ[áúóæ]|çà|öö|ää)$/i;

const signs: RegExp[] = [
  // Bytes that Windows-1252 leaves unused, and the first of every Japanese katakana.
  /[\u0080-\u009f\ufffdƒ]/,
  // Central European code pages have letters here.
  /\p{L}[³¹£¥¿¡¯±¶¼¾¤¦¨¬¸†‡ˆ‰˜§¢]\p{Ll}/u,
  // Capitals and small letters in an order that no word has.
  /[a-z][À-ÖØ-Þ]{2}|[À-ÖØ-Þ]{2}[à-öø-ÿ]|[à-öø-ÿ][À-ÖØ-Þ]/,
];

function isWesternRun(run: string, inWord: boolean): boolean {
  const kinds = new Set(run).size;
  if (kinds === 1 && (run.length === 1 || !letters.test(run))) return true;
  if (!letters.test(run)) return /^[±°²³µ×¼½¾]{2}$/.test(run);
  return inWord ? kinds <= 3 : bareWords.test(run);
}

/** Whether text that was decoded as Windows-1252 reads as if that was right. */
export function readsAsWestern(text: string): boolean {
  if (signs.some((sign) => sign.test(text))) return false;
  return text.split(punctuation).every((part) =>
    [...part.matchAll(/[^\0-\x7f]+/g)].every(({ 0: run, index }) => {
      return isWesternRun(run, /[a-z]/i.test(`${part[index - 1] ?? ''}${part[index + run.length] ?? ''}`));
    }),
  );
}

/** These are Latin-1 strings of bytes. */
const utf8Sequence: RegExp = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;
/** A word's last letter and the punctuation after it, as in ß“, that only happen to be UTF-8. */
const accident: RegExp =
  /(?<=[A-Za-z\xc0-\xff])(?:[\xc7-\xdf][\x85\x91-\x94\x96\x97\x99\xa0\xab\xae\xbb]|[\xe0-\xef][\x85\x92\xa0][\x94\xbb])/g;

export function holdsUtf8(bytes: string): boolean {
  return utf8Sequence.test(bytes.replace(accident, ' '));
}
