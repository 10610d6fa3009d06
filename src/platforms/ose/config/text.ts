import type { CommentStyle } from '../../../readers/text/comments.js';
import { readTextFile } from '../../../readers/text/decode.js';

/** A board, `.con` or lmconf file or a linker script, however it was saved, with LF line ends. */
export function readConfigText(file: string, comments: CommentStyle = 'c'): string {
  return readTextFile(file, { maxBytes: 1_000_000, what: 'OSE configuration file', comments });
}
