const quoted: string = String.raw`"[^"\\]*(?:\\[^][^"\\]*)*"?|'[^'\\\n]*(?:\\.[^'\\\n]*)*'?`;

// Each passes over what may hide a comment's mark, and has the comment as its group.
const patterns = {
  c: String.raw`${quoted}|(//.*|/\*[^]*?(?:\*/|$))`,
  erlang: String.raw`\$\\?.|${quoted}|(%.*)`,
  shell: String.raw`\\.|"[^"\\]*(?:\\[^][^"\\]*)*"?|'[^']*'?|(?<!\S)(#.*)`,
};

export type CommentStyle = keyof typeof patterns;

export interface Piece {
  text: string;
  /** From 1. */
  line: number;
  isComment: boolean;
}

/** Cuts text with LF line ends at each line end and at the ends of each comment. The pieces join to the text again. */
export function splitPieces(text: string, style: CommentStyle | undefined): Piece[] {
  const pieces: Piece[] = [];
  let [line, done] = [1, 0];
  const take = (end: number, isComment: boolean): void => {
    for (const [part] of text.slice(done, end).matchAll(/[^\n]*\n|[^\n]+/g)) {
      pieces.push({ text: part, line, isComment });
      if (part.endsWith('\n')) line += 1;
    }
    done = end;
  };
  for (const { 1: comment, index } of style ? text.matchAll(new RegExp(patterns[style], 'g')) : []) {
    if (comment === undefined) continue;
    take(index, false);
    take(index + comment.length, true);
  }
  take(text.length, false);
  return pieces;
}
