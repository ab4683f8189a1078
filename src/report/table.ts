/** Control characters in a user's text would be commands to the terminal. */
// eslint-disable-next-line no-control-regex
export const printable = (text: string): string => text.replace(/[\x00-\x1f\x7f-\x9f]/g, ' ');

/** Columns aligned on the right, except those whose numbers are listed in `left`. The rows are gone through twice. */
export function* tablePieces(header: string[], rows: Iterable<string[]>, left: number[] = []): Generator<string> {
  const widths = header.map(({ length }) => length);
  for (const cells of rows) widths.forEach((width, column) => (widths[column] = Math.max(width, cells[column].length)));
  const pad = (cell: string, column: number): string =>
    left.includes(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  const lineOf = (cells: string[]): string => printable(cells.map(pad).join('  ')).trimEnd();
  yield lineOf(header);
  for (const cells of rows) yield `\n${lineOf(cells)}`;
}

export const table = (header: string[], rows: string[][], left?: number[]): string =>
  [...tablePieces(header, rows, left)].join('');

/** At most `digits` significant digits, without trailing zeros. */
export const short = (value: number, digits = 7): string => String(Number(value.toPrecision(digits)));

export function fixed(value: number | null, decimals: number): string {
  if (value === null) return '-';
  const text = value.toFixed(decimals);
  return Number(text) === 0 ? text.replace('-', '') : text;
}

/** An amplitude or a difference of powers that is smaller than this may be nothing but rounding. */
export const ROUNDING = 1e-10;

/** As `fixed`, but with an exponent where that keeps more digits of a faint value. */
export const significant = (value: number | null, decimals: number): string =>
  value && Math.abs(value) < 10 ** -Math.floor(decimals / 2)
    ? value.toExponential(Math.ceil(decimals / 2))
    : fixed(value, decimals);

export const scientific = (value: number | null): string =>
  value === null ? '-' : value === 0 ? '0' : value.toExponential(4);
