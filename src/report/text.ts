// Text for a terminal.

import stringWidth from 'string-width';

/** Makes control characters visible, so that a user's text cannot move the cursor or reorder a report. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    if (character === '\t') return ' ';
    return character === '\n' ? '\\n' : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  });
}

export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

export function padTo(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

/** Rows as aligned lines, made printable. The columns listed in `right` are aligned to the right. */
export function table(rows: readonly (readonly string[])[], right: readonly number[] = []): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells)
    for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, widthOf(cell));
  const align = (cell: string, i: number): string =>
    right.includes(i) ? ' '.repeat(widths[i] - widthOf(cell)) + cell : padTo(cell, widths[i]);
  return cells.map((row) => row.map(align).join('  ').trimEnd());
}

export function indent(lines: readonly string[], by = '  '): string[] {
  return lines.map((line) => (line ? by + line : line));
}
