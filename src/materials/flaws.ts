import { InputError } from '../errors.js';
import { rangeOf } from './dataset.js';
import type { Dataset, DatasetEntry, Flaw } from './types.js';

// Published tables have flaws. Each is set aside with the wavelengths that it touches, and matters only there.

type Table = Extract<DatasetEntry, { rows: unknown }>;

/**
 * A k down to this share of −n is noise about zero. The worst in the database of refractiveindex.info is 0.028, and a
 * stronger gain is more likely meant, or a sign of the opposite convention.
 */
const NOISE = 0.05;
/** Widens a flaw's range beyond an outermost row, which it would otherwise leave out. */
const BEYOND = 1e-9;

const brief = (value: number): number => Number(value.toPrecision(6));

/** The first and last place of each run of rows with a negative value in the `column`. */
function negativeRuns({ rows }: Table, column: number): [first: number, last: number][] {
  const runs: [number, number][] = [];
  rows.forEach((row, i) => {
    if (!(row[column] < 0)) return;
    if (runs.at(-1)?.[1] === i - 1) runs.at(-1)![1] = i;
    else runs.push([i, i]);
  });
  return runs;
}

/** The wavelengths whose values are interpolated from a run of rows. */
const reachOf = ({ rows }: Table, [first, last]: number[]): number[] => [
  rows[first - 1]?.[0] ?? rows[first][0] * (1 - BEYOND),
  rows[last + 1]?.[0] ?? rows[last][0] * (1 + BEYOND),
];

function withoutNegativeIndex(table: Table, name: string, flaws: Flaw[]): Table {
  if (table.columns === 'k') return table;
  for (const run of negativeRuns(table, 1)) {
    const [wavelength, n] = table.rows[run[0]];
    flaws.push({ range: reachOf(table, run), error: `has a negative n, ${brief(n)} at ${brief(wavelength)} um` });
  }
  const rows = table.rows.filter((row) => !(row[1] < 0));
  if (rows.length === 0) throw new InputError(name, 'n is negative in every row');
  return { ...table, rows };
}

/** A k that is negative in every row is no noise, and neither are the wings of a line of gain. */
function withoutNoise(table: Table, flaws: Flaw[]): Table {
  if (table.columns === 'n') return table;
  const column = table.columns.length;
  // A table of k alone is taken to be of an ordinary glass or polymer.
  const isSlight = (row: readonly number[]): boolean => row[column] >= -NOISE * (column === 2 ? row[1] : 1.5);
  const rowsIn = ([first, last]: number[]): Table['rows'] => table.rows.slice(first, last + 1);
  const runs = negativeRuns(table, column).filter(
    (run) => rowsIn(run).length < table.rows.length && rowsIn(run).every(isSlight),
  );
  const noisy = new Set(runs.flatMap(rowsIn));
  const lowest = [...noisy].reduce((least, row) => Math.min(least, row[column]), 0);
  const warning = `has a slightly negative k at wavelengths in use, which is taken as 0; its lowest is ${brief(lowest)}`;
  for (const run of runs) flaws.push({ range: reachOf(table, run), warning });
  return { ...table, rows: table.rows.map((row) => (noisy.has(row) ? row.with(column, 0) : row)) };
}

/** Settles a formula beside a table of n and k, and a table of k that lies wholly beside the range of n. */
function withOneIndex(entries: readonly DatasetEntry[], flaws: Flaw[]): readonly DatasetEntry[] {
  const formula = entries.find((entry) => 'formula' in entry);
  const table = entries.find((entry) => 'rows' in entry);
  if (entries.length !== 2 || !formula || !table || table.columns === 'n') return entries;
  const range = [formula.range[0] * (1 - BEYOND), formula.range[1] * (1 + BEYOND)];
  const [min, max] = rangeOf(entries);
  if (min > max && table.columns === 'k') {
    flaws.push({ range, warning: 'gives k only outside the range of its formula for n, so k is taken as 0' });
    return [formula];
  }
  if (table.columns === 'k') return entries;
  flaws.push({ range, warning: 'gives n both by a formula and in a table; n is taken from the formula' });
  return [formula, { columns: 'k', rows: table.rows.map(([wavelength, , k]) => [wavelength, k]) }];
}

/** The entries of a file as a dataset that the solver can use, with a note of each flaw that was set aside. */
export function mended(name: string, entries: readonly DatasetEntry[]): Dataset {
  const flaws: Flaw[] = [];
  const sound = withOneIndex(entries, flaws).map((entry) =>
    'rows' in entry ? withoutNoise(withoutNegativeIndex(entry, name, flaws), flaws) : entry,
  );
  return { name, entries: sound, ...(flaws.length > 0 && { flaws }) };
}
