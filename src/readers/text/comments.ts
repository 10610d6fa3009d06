const quoted: string = String.raw`"[^"\\]*(?:\\[^][^"\\]*)*"?|'[^'\\\n]*(?:\\.[^'\\\n]*)*'?`;

// Each passes over what may hide a comment's mark, and has the comment as its group.
const patterns = {
  c: String.raw`${quoted}|(//.*|/\*[^]*?(?:\*/|$))`,
  erlang: String.raw`\$\\?.|${quoted}|(%.*)`,
  shell: String.raw`\\.|"[^"\\]*(?:\\[^][^"\\]*)*"?|'[^']*'?|(?<!\S)(#.*)`,
};

export type CommentStyle = keyof typeof patterns;

/** Text with LF line ends, less its comments. Every line keeps its number. */
export function withoutComments(text: string, style: CommentStyle): string {
  return text.replace(new RegExp(patterns[style], 'g'), (found, comment) => comment?.replace(/[^\n]+/g, '') ?? found);
}
