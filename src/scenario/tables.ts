import { createRequire } from 'node:module';
import { InputError } from '../errors.js';
import { DENSITY } from '../geometry/structure.js';
import { checkValues, type Range } from '../linalg/input.js';
import { UNITS, type DatasetEntry, type Unit } from '../materials/types.js';
import { COLUMNS, QUANTITIES, type MeasuredRow } from '../metrology/measurement.js';

interface Line {
  number: number;
  text: string;
}

/** A blank separates only where nothing else does. */
const SEPARATORS = ['\t', ';', ',', '|', ' '];

// A row that starts with a spreadsheet's error, such as #DIV/0! or #N/A, is no comment.
const COMMENT = /^\s*#(?![A-Z/0]+[!?]|N\/A|NV|#+[,;\t])/;
const EMPTY = /^\s*("?sep=.?"?\s*|[\s,;|"]*)$/i;

const TITLE_LINES = 100;
const NOTES = /^(note|remark|comment)s?$/i;

function linesOf(text: string): Line[] {
  const lines = text.split('\n').map((line, i) => ({ number: i + 1, text: line }));
  return lines.filter((line) => !EMPTY.test(line.text));
}

const isComment = ({ text }: Line): boolean => COMMENT.test(text);

const separatorOf = ({ text }: Line): string => SEPARATORS.find((each) => text.trim().includes(each)) ?? ';';

function cellsOf(line: Line, separator: string, name: string): string[] {
  if (separator === ' ') return line.text.trim().split(/\s+/);
  if (!line.text.includes('"')) return line.text.split(separator).map((cell) => cell.trim());
  // Loaded only for tables with quotes, to keep start-up short.
  const { parse } = createRequire(import.meta.url)('csv-parse/sync') as typeof import('csv-parse/sync');
  try {
    return parse(line.text, { delimiter: separator, relax_quotes: true, trim: separator !== '\t' })[0].map((cell) =>
      cell.trim(),
    );
  } catch {
    throw new InputError(`${name}, line ${line.number}`, 'a quotation mark is not closed');
  }
}

/** Reads the numbers of one file, which may use a decimal point or a decimal comma, but not both. */
function numberReader(): (cell: string, key: string) => number {
  let decimalMark: string | undefined;
  return (cell, key) => {
    const spelled = cell.replaceAll('−', '-');
    if (!/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(spelled)) {
      throw new InputError(key, `${JSON.stringify(cell.slice(0, 40))} is not a number`);
    }
    const mark = /[.,]/.exec(spelled)?.[0];
    if (mark && mark !== (decimalMark ??= mark)) {
      throw new InputError(
        key,
        `"${cell}" is ambiguous, as the file has both "." and "," in numbers; remove thousands separators`,
      );
    }
    return Number(spelled.replace(',', '.'));
  };
}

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

function rowsFrom(lines: Line[], name: string, range?: Range): number[][] {
  if (lines.length === 0) throw new InputError(name, 'there are no numbers in it');
  const separator = separatorOf(lines[0]);
  const readNumber = numberReader();
  const rows = lines.map((line) => {
    const cells = cellsOf(line, separator, name);
    const key = `${name}, line ${line.number}`;
    const row = cells.slice(0, cells.findLastIndex(Boolean) + 1).map((cell) => readNumber(cell, key));
    checkValues(row, key, range);
    return row;
  });
  const ragged = rows.findIndex((row) => row.length !== rows[0].length);
  if (ragged >= 0) {
    throw new InputError(
      `${name}, line ${lines[ragged].number}`,
      `has ${rows[ragged].length} values, but the first row has ${rows[0].length}`,
    );
  }
  return rows;
}

/** Rows of numbers, all of one length. */
export const parseNumberRows = (text: string, name: string, range?: Range): number[][] =>
  rowsFrom(
    linesOf(text).filter((line) => !isComment(line)),
    name,
    range,
  );

export const parseDensityTable = (text: string, name: string): number[][] => parseNumberRows(text, name, DENSITY);

const startsWithNumber = ({ text }: Line): boolean => /^[\s"]*[+-]?[.,]?\d[\d.,]*(e[+-]?\d+)?"?([\s,;|]|$)/i.test(text);

// "wl" heads the CSV files of refractiveindex.info, which are in µm.
const WAVELENGTH_COLUMN = /^(?:(wl)|wavelength|lambda|λ)(?:[\s_/([]*(nm|[uµμ]m)[)\]]?)?$/i;

/** What a header says of the columns, or nothing if the line is none. `microns` is per unit of the wavelength. */
function indexHeader(line: Line, name: string, unit: Unit): { cells: string[]; microns: number } | undefined {
  const text = line.text.replace(/^\s*#/, '').replace(/ +(?=[([])/g, '');
  const all = cellsOf({ ...line, text }, separatorOf({ ...line, text }), name)
    .filter(Boolean)
    .map((cell) => cell.toLowerCase());
  if (!all.includes('n') && !all.includes('k')) return undefined;
  const [, database, stated] = all.map((cell) => WAVELENGTH_COLUMN.exec(cell)).find(Boolean) ?? [];
  const cells = all.map((cell) => (WAVELENGTH_COLUMN.test(cell) ? 'wavelength' : cell));
  if (
    !cells.includes('wavelength') ||
    new Set(cells).size < cells.length ||
    cells.some((cell) => !/^(wavelength|n|k)$/.test(cell))
  ) {
    if (isComment(line)) return undefined;
    throw new InputError(`${name}, line ${line.number}`, 'expected the columns wavelength (in nm or um), n and k');
  }
  return { cells, microns: UNITS[stated ? (stated === 'nm' ? 'nm' : 'um') : database ? 'um' : unit] };
}

/** Tables of wavelength, n and k, each under its header. A file of numbers alone has the columns in that order. */
export function parseIndexTable(text: string, name: string, unit: Unit): DatasetEntry[] {
  const lines = linesOf(text);
  const headers = lines.flatMap((line, place) => {
    const header = startsWithNumber(line) ? undefined : indexHeader(line, name, unit);
    return header ? [{ ...header, place }] : [];
  });
  const blocks = headers.length ? headers : [{ cells: undefined, microns: UNITS[unit], place: -1 }];
  return blocks.map(({ cells: stated, microns, place }, k) => {
    const own = lines.slice(place + 1, blocks[k + 1]?.place).filter((line) => !isComment(line));
    const rows = rowsFrom(own, name);
    const cells = stated ?? ['wavelength', 'n', 'k'].slice(0, Math.max(2, rows[0].length));
    if (rows[0].length !== cells.length)
      throw new InputError(
        `${name}, line ${own[0].number}`,
        `has ${rows[0].length} values; expected ${cells.join(', ')}`,
      );
    const columns = ['n', 'k'].filter((column) => cells.includes(column));
    return {
      columns: columns.join('') as 'nk',
      rows: rows.map((row) => [
        row[cells.indexOf('wavelength')] * microns,
        ...columns.map((column) => row[cells.indexOf(column)]),
      ]),
    };
  });
}
