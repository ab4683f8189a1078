import { basename } from 'node:path';
import { parse } from 'yaml';
import { InputError } from '../errors.js';
import { checkChoice, describe } from '../linalg/input.js';
import { checkEntries } from '../materials/dataset.js';
import { UNITS, type Dataset, type DatasetEntry, type Unit } from '../materials/types.js';
import { readText } from './files.js';
import { parseIndexTable } from './index-table.js';
import { parseNumberRows } from './rows.js';

/** The entries under `DATA` in a file of the refractiveindex.info database. */
function parseDatabaseFile(text: string, name: string): DatasetEntry[] {
  let entries: unknown;
  try {
    entries = (parse(text, { schema: 'failsafe', logLevel: 'error' }) as { DATA?: unknown }).DATA;
  } catch (error) {
    throw new InputError(name, `it is not valid YAML: ${(error as Error).message.split('\n')[0].replace(/:$/, '')}`);
  }
  if (!Array.isArray(entries)) throw new InputError(name, `expected a list under DATA, but got ${describe(entries)}`);
  return entries.map((entry: Record<string, unknown>, i) => {
    const key = `${name}, DATA[${i}]`;
    const rowsUnder = (part: string): number[][] => {
      if (typeof entry[part] !== 'string') throw new InputError(key, `has no numbers under ${part}`);
      return parseNumberRows(entry[part].replaceAll('\t', ' '), `${key}.${part}`);
    };
    const [, formula, columns] =
      /^(?:formula\s+(\d)|tabulated\s+(nk|n|k))$/.exec(String(entry?.type).trim().toLowerCase()) ?? [];
    // Some files of the database have rows out of order, where two measurements overlap.
    if (columns) return { columns: columns as 'nk', rows: rowsUnder('data').sort(([a], [b]) => a - b) };
    if (!formula)
      throw new InputError(
        key,
        `the type ${describe(entry?.type)} is not a formula from 1 to 9, or tabulated n, k or nk`,
      );
    const range = rowsUnder('range' in entry ? 'range' : 'wavelength_range').flat();
    return { formula: Number(formula), coefficients: rowsUnder('coefficients').flat(), range };
  });
}

/** `key` says where the file was asked for. */
export function readMaterialFile(path: string, key: string, unit: Unit): { dataset: Dataset } {
  const [text, name] = [readText(path, key), basename(path)];
  const entries = /^\s*\{?\s*"?DATA"?\s*:/m.test(text)
    ? parseDatabaseFile(text, name)
    : parseIndexTable(text, name, unit);
  checkEntries(entries, name);
  return { dataset: { name, entries } };
}

/** Reads a file of refractiveindex.info, or a table of wavelength, n and k. `unit` is for a table that names none. */
export async function loadMaterial(path: string, { unit = 'nm' }: { unit?: Unit } = {}): Promise<{ dataset: Dataset }> {
  checkChoice(unit, 'unit', Object.keys(UNITS));
  return readMaterialFile(path, 'path', unit);
}
