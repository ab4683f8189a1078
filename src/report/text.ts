import type { FitResult, FittedParameter } from '../metrology/fit.js';
import type { Circumstances, Results, Row, SensitivityRow, Values } from '../metrology/results.js';
import { fixed, scientific, short, table } from './table.js';

const LIGHT = ['wavelength', 'theta', 'phi', 'pol'];

const lightOf = (row: Row): string[] => [short(row.wavelength), short(row.theta), short(row.phi), row.polarization];

function circumstances({ truncation, shortcuts }: Circumstances): string {
  const { orders, harmonics, slices, error } = truncation;
  const parts = [
    harmonics === 1
      ? '1 harmonic'
      : `${harmonics} harmonics, orders ±${orders[0]}${orders[1] ? ` × ±${orders[1]}` : ''}`,
  ];
  if (slices) parts.push(`${slices} slices`);
  if (error !== undefined) parts.push(`chosen by search, estimated error ${error.toExponential(0)}`);
  return `${parts.join(', ')}. Shortcuts: ${shortcuts.join(', ') || 'none'}.`;
}

interface Entry {
  label: string[];
  values: Values;
}

/** Either the totals with Ψ and Δ, or a line for each order that is not zero. */
function valuesTable(
  labels: string[],
  entries: Entry[],
  byOrder: boolean,
  prefix: string,
  format: (value: number | null, decimals: number) => string,
): string {
  const named = (names: string[]): string[] => names.map((name) => prefix + name);
  if (!byOrder) {
    const cells = ({ label, values: { R, T, A, psi, delta } }: Entry): string[] => [
      ...label,
      ...[R, T, A].map((value) => format(value, 6)),
      ...[psi, delta].map((value) => format(value, 4)),
    ];
    return table([...labels, ...named(['R', 'T', 'A', 'psi', 'delta'])], entries.map(cells));
  }
  const rows = entries.flatMap(({ label, values }) =>
    values.orders
      .filter(({ R, T }) => R || T)
      .map(({ m, n, R, T }) => [...label, String(m), String(n), format(R, 6), format(T, 6)]),
  );
  return table([...labels, 'm', 'n', ...named(['R', 'T'])], rows);
}

export function resultsText(results: Results, byOrder: boolean): string {
  const entries = results.results.map((row) => ({ label: lightOf(row), values: row }));
  return `${valuesTable(LIGHT, entries, byOrder, '', fixed)}\n\n${circumstances(results)}`;
}

export function sensitivityText(results: Results<SensitivityRow>, byOrder: boolean): string {
  const entries = Object.keys(results.results[0].gradient).flatMap((name) =>
    results.results.map((row) => ({ label: [name, ...lightOf(row)], values: row.gradient[name] })),
  );
  return `${valuesTable(['by', ...LIGHT], entries, byOrder, 'd', scientific)}\n\n${circumstances(results)}`;
}

/** The error to two digits, and the value to the same place. */
function withError({ value, sigma, free }: FittedParameter): string[] {
  if (!free) return [short(value, 10), 'held'];
  if (sigma === Infinity) return [short(value), 'undetermined'];
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(sigma)));
  return decimals > 10
    ? [short(value, 12), `± ${sigma.toExponential(1)}`]
    : [fixed(value, decimals), `± ${fixed(sigma, decimals)}`];
}

export function fitText(result: FitResult): string {
  const rows = Object.entries(result.parameters).map(([name, parameter]) => [name, ...withError(parameter)]);
  const outcome = `${result.converged ? 'Converged' : 'Not converged'} after ${result.iterations} steps: ${result.reason}.`;
  const chiSquared = result.reducedChiSquared === undefined ? '' : `, reduced χ² ${short(result.reducedChiSquared, 3)}`;
  const quality = `rms ${short(result.rms, 4)} over ${result.count} values${chiSquared}.`;
  return `${table(['parameter', 'value', 'standard error'], rows, [0, 2])}\n\n${quality} ${outcome}\n${circumstances(result)}`;
}
