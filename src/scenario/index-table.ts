import { InputError } from '../errors.js';
import { UNITS, type DatasetEntry, type Unit } from '../materials/types.js';
import { cellsOf, isComment, linesOf, rowsFrom, separatorOf, type Line } from './rows.js';

// Plain tables of wavelength, n and k.

interface Header {
  columns: string[];
  /** Present if the header states it. */
  unit?: Unit;
  /** "wl" heads the CSV files of refractiveindex.info, which are in µm. */
  isExport: boolean;
}

/** Rows, with the text and comments between them and the rows before. */
type Block = { above: Line[]; rows: Line[] };

const NM = 'nm|nanomet(?:er|re)s?';
const UM = '[uµμ]m|microns?|micromet(?:er|re)s?';
const OTHER_UNITS = 'm?ev|[åÅ]|[aå]ngstr[oö]e?ms?|cm\\^?[-−]1|cm⁻¹|1/cm|[gt]hz|mm|energy|wavenumbers?|frequency';
const WAVELENGTH = new RegExp(`^(wl|wavelength|lambda|λ)?[\\s_/,([]*(?:(${NM})|(${UM}))?[)\\]]?$`);
// After a number, a unit belongs to some remark, such as "100 nm film".
const UNIT_WORD = new RegExp(`(?<!\\p{L}|\\d\\s*)(?:(${NM})|(${UM})|${OTHER_UNITS})(?!\\p{L})`, 'giu');
const PERMITTIVITY_WORD = /(?<!\p{L})(?:eps(?:ilon)?|ε|e[12]|permittivity)(?!\p{L})/iu;

const NOTES_COLUMN = /[\t;,|] *"?(?:note|remark|comment)s?"?\s*$/i;

const ADVICE = 'name the columns, as in "wavelength (nm), n, k" or "wavelength (um), n, k"';

const isRow = ({ text }: Line): boolean =>
  /^[\s"]*[+-]?[.,]?\d[\d.]*(e[+-]?\d+)?"?[\s,;|][\s"\d.,;|e+−-]*$/i.test(text) && /[\s,;|]"?[+−-]?\.?\d/.test(text);

function fail(line: Line, name: string, cause: string): never {
  throw new InputError(`${name}, line ${line.number}`, cause);
}

function wordsOf({ number, text }: Line, name: string): string[] {
  const line = {
    number,
    text: text
      .toLowerCase()
      .replace(/^\s*#/, '')
      .replace(/ +(?=[([])/g, '')
      .replace(/ in /, '_')
      .replaceAll('"', ''),
  };
  return cellsOf(line, separatorOf(line), name).filter(Boolean);
}

function headerOf(line: Line, name: string): Header | undefined {
  const words = wordsOf(line, name);
  const columns = words.map((word) => (WAVELENGTH.test(word) ? 'wavelength' : word));
  if (!['k wavelength', 'n wavelength', 'k n wavelength'].includes(columns.toSorted().join(' '))) return undefined;
  const [, title, nm, um] = WAVELENGTH.exec(words[columns.indexOf('wavelength')])!;
  return { columns, unit: nm ? 'nm' : um ? 'um' : undefined, isExport: title === 'wl' };
}

/** Drops a last column of remarks, from its header on. */
function withoutNotes(lines: Line[], name: string): Line[] {
  let kept: { count: number; separator: string } | undefined;
  return lines.map((line) => {
    const shortened = { ...line, text: line.text.replace(NOTES_COLUMN, '') };
    const header = shortened.text === line.text ? undefined : headerOf(shortened, name);
    if (header) {
      kept = { count: header.columns.length, separator: separatorOf(line) };
      return shortened;
    }
    if (kept && headerOf(line, name)) kept = undefined;
    if (!kept || isComment(line)) return line;
    const cells = cellsOf(line, kept.separator, name);
    // More cells than columns may be decimal commas, so such a row stays whole and is refused.
    return cells.length > kept.count + 1 ? line : { ...line, text: cells.slice(0, kept.count).join(kept.separator) };
  });
}

function refuseText(line: Line, name: string): never {
  const text = JSON.stringify(line.text.trim().slice(0, 60));
  fail(line, name, `${text} is neither a row of numbers nor a header of wavelength (in nm or um), n and k`);
}

function blocksOf(lines: Line[], name: string): Block[] {
  const blocks: Block[] = [{ above: [], rows: [] }];
  for (const line of lines) {
    const last = blocks.at(-1)!;
    if (isRow(line)) last.rows.push(line);
    else if (blocks.length === 1 && last.rows.length === 0) last.above.push(line);
    else if (last.rows.length > 0 && headerOf(line, name)) blocks.push({ above: [line], rows: [] });
    else if (!isComment(line)) refuseText(line, name);
  }
  return blocks;
}

/** Blames the line under the header or, without a header, the first one. */
function refuseEmpty({ above }: Block, name: string): never {
  const place = above.findIndex((line) => headerOf(line, name));
  const text = above.slice(place + 1).find((line) => !isComment(line));
  if (text) refuseText(text, name);
  if (place >= 0) fail(above[place], name, 'there are no rows under this header');
  throw new InputError(name, 'expected rows of wavelength, n and k, or a list under DATA, but found neither');
}

/** Text above the header is a title. A comment may be the header, as NumPy writes it. */
function headerAbove({ above }: Block, name: string): Header | undefined {
  for (const line of above.toReversed()) {
    const header = headerOf(line, name);
    if (header) return header;
    if (!isComment(line)) refuseText(line, name);
  }
  return undefined;
}

/** Where the unit is assumed, a remark that names another one leaves it in doubt. */
function checkUnit(remarks: Line[], unit: Unit, name: string): void {
  for (const line of remarks) {
    const other = [...line.text.matchAll(UNIT_WORD)].find(([, nm, um]) => !(unit === 'nm' ? nm : um));
    if (other)
      fail(line, name, `it says "${other[0]}", but the rows would be read as wavelengths in ${unit}; ${ADVICE}`);
  }
}

/** Where the columns are assumed, a comment that names others leaves them in doubt. */
function assumedColumns(comments: Line[], count: number, name: string): string[] {
  const columns = ['wavelength', 'n', 'k'].slice(0, Math.max(2, count));
  const doubt = comments.find((line) => {
    const words = wordsOf(line, name);
    const isMisplaced = (word: string, i: number): boolean => /^[nk]$/.test(word) && word !== columns[i];
    return (
      PERMITTIVITY_WORD.test(line.text) || (words.length === count && words[1] !== 'and' && words.some(isMisplaced))
    );
  });
  if (doubt) fail(doubt, name, `it seems to name columns other than ${columns.join(', ')}; ${ADVICE}`);
  return columns;
}

/** Rows may ascend or descend. One out of order is more likely mistyped than misplaced. */
function ascending(rows: number[][], lines: Line[], name: string): number[][] {
  const direction = Math.sign(rows.at(-1)![0] - rows[0][0]) || 1;
  const stray = rows.findIndex(([wavelength], i) => i > 0 && direction * (wavelength - rows[i - 1][0]) < 0);
  if (stray >= 0) fail(lines[stray], name, 'the wavelength is out of order; sort the rows by wavelength');
  return direction < 0 ? rows.toReversed() : rows;
}

/** Tables of wavelength, n and k, each under its header. A file of numbers alone has the columns in that order. */
export function parseIndexTable(text: string, name: string, defaultUnit: Unit): DatasetEntry[] {
  const blocks = blocksOf(withoutNotes(linesOf(text), name), name);
  return blocks.map((block) => {
    if (block.rows.length === 0) refuseEmpty(block, name);
    const header = headerAbove(block, name);
    const unit = header?.unit ?? (header?.isExport ? 'um' : defaultUnit);
    if (!header?.unit) checkUnit(blocks[0].above, unit, name);
    const rows = rowsFrom(block.rows, name);
    const stated = header?.columns ?? assumedColumns(block.above, rows[0].length, name);
    if (rows[0].length !== stated.length)
      fail(block.rows[0], name, `has ${rows[0].length} values; expected ${stated.join(', ')}`);
    const columns = ['n', 'k'].filter((column) => stated.includes(column));
    const ordered = rows.map((row) => [
      row[stated.indexOf('wavelength')] * UNITS[unit],
      ...columns.map((column) => row[stated.indexOf(column)]),
    ]);
    return { columns: columns.join('') as 'nk', rows: ascending(ordered, block.rows, name) };
  });
}
