import { createRequire } from 'node:module';
import { InputError } from '../errors.js';
import { checkValues, type Range } from '../linalg/input.js';

// The lines, cells and numbers of a text table, whatever it holds.

export interface Line {
  number: number;
  text: string;
}

/** A blank separates only where nothing else does. */
const SEPARATORS = ['\t', ';', ',', '|', ' '];

// A row that starts with a spreadsheet's error, such as #DIV/0! or #N/A, is no comment.
const COMMENT = /^\s*#(?![A-Z/0]+[!?]|N\/A|NV|#+[,;\t])/;
const EMPTY = /^\s*("?sep=.?"?\s*|[\s,;|"]*)$/i;

export function linesOf(text: string): Line[] {
  const lines = text.split('\n').map((line, i) => ({ number: i + 1, text: line }));
  return lines.filter((line) => !EMPTY.test(line.text));
}

export const isComment = ({ text }: Line): boolean => COMMENT.test(text);

export const separatorOf = ({ text }: Line): string => SEPARATORS.find((each) => text.trim().includes(each)) ?? ';';

export function cellsOf(line: Line, separator: string, name: string): string[] {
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
export function numberReader(): (cell: string, key: string) => number {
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

export function rowsFrom(lines: Line[], name: string, range?: Range): number[][] {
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
