import { installFolder, windowsQuote } from '../service/erlsrv.js';

/** Characters that the preprocessor would act on, written so that it does not see them. */
function hide(character: string): string {
  return `\${U+${character.codePointAt(0)?.toString(16)}}`;
}

/** A string for an attribute that makensis reads while compiling, where `$` starts no variable. */
export function attributeString(text: string): string {
  return `"${text.replace(/[$"]/g, (character) => (character === '"' ? '$\\"' : hide(character)))}"`;
}

/** The inside of a string that the installer reads as exactly `text`. */
export function escapeText(text: string): string {
  return text.replace(/[$"]/g, (character) => (character === '"' ? '$\\"' : hide(character).repeat(2)));
}

/** A string for a path under a folder, by default the install folder. With `''` it is a relative one. */
export function installedPath(path: string, folder: string = '$INSTDIR\\'): string {
  return `"${folder}${escapeText(path.replaceAll('/', '\\'))}"`;
}

/** A string for the words of a command line, in which the placeholder becomes the install folder. */
export function commandLine(words: string[]): string {
  return `"${escapeText(words.map(windowsQuote).join(' ')).replaceAll(installFolder, '$INSTDIR')}"`;
}
