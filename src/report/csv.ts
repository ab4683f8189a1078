/** An absent or infinite number is an empty cell. */
export type Cell = string | number | null | undefined;

export type Sheet = { header: string[]; rows: Cell[][] };

/** One whose rows may be made afresh for each loop over them. */
export type LongSheet = { header: string[]; rows: Iterable<Cell[]> };

function written(cell: Cell): string {
  if (typeof cell !== 'string') return Number.isFinite(cell) ? String(cell) : '';
  // A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Numbers are in full precision. */
export const csvLine = (cells: Cell[]): string => `${cells.map(written).join(',')}\n`;

const isAscii = (cells: Cell[]): boolean => cells.every((cell) => typeof cell !== 'string' || !/\P{ASCII}/u.test(cell));

export function* csvPieces({ header, rows }: LongSheet): Generator<string> {
  let plain = isAscii(header);
  for (const row of rows) plain &&= isAscii(row);
  // Excel takes a file for UTF-8 only if it is marked.
  yield `${plain ? '' : '\uFEFF'}${csvLine(header)}`;
  for (const row of rows) yield csvLine(row);
}

export const toCsv = (sheet: LongSheet): string => [...csvPieces(sheet)].join('');
