export const screenRows: number = 50;

const columns: number = 120;
const maxLineLength: number = 5 * columns;

/** How many rows of a screen the text takes, with its long lines wrapped. */
export function rowsOf(text: string): number {
  return text.split('\n').reduce((sum, line) => sum + Math.max(1, Math.ceil(line.length / columns)), 0);
}

function shortened(line: string, length: number): string {
  const half = length / 2 - 3;
  return line.length <= length ? line : `${line.slice(0, half)} ... ${line.slice(-half)}`;
}

/** The first of the lines, as many as fit. */
function leading(lines: string[], rows: number): string[] {
  let room = rows;
  const over = lines.findIndex((line) => {
    room -= rowsOf(line);
    return room < 0;
  });
  return over < 0 ? lines : lines.slice(0, over);
}

/** Text that takes at most `rows`. The middle is left out, since the start has the cause and the end often names the log. */
export function fitRows(text: string, rows: number = screenRows - 10): string {
  if (rowsOf(text) <= rows && text.length <= maxLineLength * 2) return text;
  const lines = text.split('\n').map((line) => shortened(line, Math.min(maxLineLength, (rows / 2) * columns)));
  if (leading(lines, rows).length === lines.length) return lines.join('\n');
  const head = leading(lines, rows / 2);
  const tail = leading(lines.slice(head.length).reverse(), rows / 2 - 1).reverse();
  return [...head, `  (${lines.length - head.length - tail.length} lines left out)`, ...tail].join('\n');
}
