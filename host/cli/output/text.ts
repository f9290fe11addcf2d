// Names and values come from nodes, so nothing of theirs may reach a terminal or a spreadsheet as anything but text.

/** Control characters, line separators, and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** One line that a terminal will show and not obey. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function print(line = ''): void {
  process.stdout.write(`${printable(line)}\n`);
}

/** For what is not the command's result, and must stay out of a pipe. */
export function note(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** One line of JSON. The escapes that `printable` adds are JSON's own, so the value is unchanged. */
export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

const graphemes = new Intl.Segmenter();
const WIDE = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/u;

function widthOf(text: string): number {
  return [...graphemes.segment(text)].reduce((width, { segment }) => width + (WIDE.test(segment) ? 2 : 1), 0);
}

/** Lines with aligned columns. Those listed in `right` are aligned to the right. */
export function table(rows: string[][], right: number[] = []): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) => cells.reduce((width, row) => Math.max(width, widthOf(row[column])), 0));
  const pad = (cell: string, column: number): string => {
    const space = ' '.repeat(widths[column] - widthOf(cell));
    return right.includes(column) ? space + cell : cell + space;
  };
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}

/** A spreadsheet would run text that starts like a formula, so it gets a leading apostrophe. */
export function csvLine(cells: (string | number)[]): string {
  const encode = (cell: string | number): string => {
    if (typeof cell === 'number') return String(cell);
    const text = printable(cell).replace(/^(?=\s*[=+\-@])/, "'");
    return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return cells.map(encode).join(',');
}
