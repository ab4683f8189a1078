import { InputError } from '../errors.js';
import { DENSITY } from '../geometry/structure.js';
import { COLUMNS, QUANTITIES, type MeasuredRow } from '../metrology/measurement.js';
import { cellsOf, isComment, linesOf, numberReader, parseNumberRows, separatorOf, type Line } from './rows.js';

const TITLE_LINES = 100;
const NOTES = /^(note|remark|comment)s?$/i;

function columnNamed(cell: string): string | undefined {
  const spelled = cell.toLowerCase().replace('polarisation', 'polarization').replace(' ', '_');
  return NOTES.test(cell) ? 'notes' : COLUMNS.find((column) => column.toLowerCase() === spelled);
}

function isHeader(line: Line): boolean {
  const cells = line.text
    .replaceAll('"', '')
    .split(separatorOf(line))
    .map((cell) => cell.trim())
    .filter(Boolean);
  return cells.length > 0 && cells.filter(columnNamed).length >= cells.length / 2;
}

/** The lines without comments. NumPy writes the header as one, which counts if there is no other header. */
function withoutComments(all: Line[]): Line[] {
  const lines = all.filter((line) => !isComment(line));
  const above = all[all.indexOf(lines[0]) - 1];
  return above && !lines.slice(0, TITLE_LINES).some(isHeader)
    ? [{ ...above, text: above.text.replace('#', '') }, ...lines]
    : lines;
}

/** A table with a header row. Lines above the header are a title, and an empty cell was not measured. */
export function parseMeasurementTable(text: string, name: string): MeasuredRow[] {
  const lines = withoutComments(linesOf(text));
  const start = lines.slice(0, TITLE_LINES).findIndex(isHeader);
  if (start < 0) throw new InputError(name, `there is no header row; name the columns from ${COLUMNS.join(', ')}`);
  const separator = separatorOf(lines[start]);
  const headerKey = `${name}, line ${lines[start].number}`;
  const header = cellsOf(lines[start], separator, name).map((cell) => {
    if (cell && !columnNamed(cell))
      throw new InputError(headerKey, `unknown column ${JSON.stringify(cell)}; expected ${COLUMNS.join(', ')}`);
    return columnNamed(cell);
  });
  const twice = header.find((column, i) => column && header.indexOf(column) < i);
  if (twice) throw new InputError(headerKey, `the column ${twice} is there twice`);
  if (!QUANTITIES.some((quantity) => header.includes(quantity))) {
    throw new InputError(headerKey, `there is no column of values (${QUANTITIES.join(', ')})`);
  }
  if (start === lines.length - 1) throw new InputError(name, 'there are no rows under the header');

  const readNumber = numberReader();
  return lines.slice(start + 1).map((line) => {
    const key = `${name}, line ${line.number}`;
    const cells = cellsOf(line, separator, name);
    if (cells.length <= header.findLastIndex(Boolean) || cells.some((cell, i) => cell && !header[i])) {
      throw new InputError(
        key,
        `its ${cells.length} cells do not match the header's ${header.filter(Boolean).length} columns`,
      );
    }
    const filled = header.flatMap((column, i) => {
      if (!column || column === 'notes' || !cells[i]) return [];
      return [[column, column === 'polarization' ? cells[i].toLowerCase() : readNumber(cells[i], `${key}, ${column}`)]];
    });
    return { ...Object.fromEntries(filled), line: line.number };
  });
}

export const parseDensityTable = (text: string, name: string): number[][] => parseNumberRows(text, name, DENSITY);
