/** An absent or infinite number is an empty cell. */
export type Cell = string | number | null | undefined;

export type Sheet = { header: string[]; rows: Cell[][] };

function written(cell: Cell): string {
  if (typeof cell !== 'string') return Number.isFinite(cell) ? String(cell) : '';
  // A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Numbers are in full precision. */
export const csvLine = (cells: Cell[]): string => `${cells.map(written).join(',')}\n`;

export function toCsv({ header, rows }: Sheet): string {
  const text = [header, ...rows].map(csvLine).join('');
  // Excel takes a file for UTF-8 only if it is marked.
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}
