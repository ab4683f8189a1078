import { InputError } from '../errors.js';
import {
  checkChoice,
  checkKeys,
  checkList,
  checkValues,
  checkWhole,
  describe,
  POSITIVE,
  type Range,
} from '../linalg/input.js';
import { RANGES } from '../rcwa/light.js';
import { POLARIZATIONS, type Polarization } from '../rcwa/polarization.js';

export const COORDINATES = ['wavelength', 'theta', 'phi'] as const;

type Index = 1 | 2 | 3 | 4;
/** The Mueller matrix over M11, row by row. */
export const MUELLER = [1, 2, 3, 4].flatMap((i) => [1, 2, 3, 4].map((j) => `M${i}${j}`)).slice(1) as Exclude<
  `M${Index}${Index}`,
  'M11'
>[];

export const QUANTITIES = ['R', 'T', 'psi', 'delta', 'N', 'C', 'S', ...MUELLER] as const;
export type Quantity = (typeof QUANTITIES)[number];

export const COLUMNS = [
  ...COORDINATES,
  'polarization',
  'm',
  'n',
  'bandwidth',
  ...QUANTITIES,
  ...QUANTITIES.map((name) => `sigma_${name}`),
];

/** What was measured at one point. A missing coordinate comes from the model's light; m and n default to 0. */
export type MeasuredRow = Partial<
  Record<(typeof COORDINATES)[number] | 'm' | 'n' | 'bandwidth' | Quantity | `sigma_${Quantity}`, number>
> & {
  /** s, p or unpolarized. */
  polarization?: Polarization | 'unpolarized';
  /** Where the row is in its file, for messages. */
  line?: number;
};

export interface Measurement {
  rows: readonly MeasuredRow[];
  /** Whether to compare Ψ and Δ themselves (the default), or the real and imaginary parts of tan Ψ·exp(iΔ). */
  compare?: 'psi-delta' | 'rho';
  /** Its file, for messages. */
  name?: string;
  /** What the file was read as, and the digest of its bytes, for reports. */
  origin?: { format: string; sha256: string };
}

/** One measured number, and the row that it came from. */
export interface Datum {
  quantity: Quantity | 'rho-re' | 'rho-im';
  value: number;
  sigma?: number;
  row: MeasuredRow;
  key: string;
}

// Noise and calibration carry a fraction a little outside 0 to 1, but not as far as percent would.
const FRACTION: Range = {
  holds: (value) => value > -0.5 && value < 1.5,
  text: 'a fraction of the incident power, not a percentage',
};
const PSI: Range = { holds: (value) => value >= -5 && value <= 95, text: 'between 0 and 90 degrees' };
const VALID: Record<string, Range | undefined> = { ...RANGES, R: FRACTION, T: FRACTION, psi: PSI };

function checkRow(row: MeasuredRow, key: string): void {
  checkKeys(row, key, [...COLUMNS, 'line']);
  for (const [name, value] of Object.entries(row)) {
    const cell = `${key}, ${name}`;
    if (value === undefined) continue;
    if (name === 'polarization') checkChoice(value, cell, [...POLARIZATIONS, 'unpolarized']);
    else if (name === 'm' || name === 'n') checkWhole(value, cell, -1e6, 1e6);
    else if (typeof value !== 'number') throw new InputError(cell, `expected a number, but got ${describe(value)}`);
    else checkValues([value], cell, name.startsWith('sigma') ? POSITIVE : VALID[name]);
  }
  if ((row.m || row.n) && (row.psi ?? row.delta) !== undefined)
    throw new InputError(key, 'psi and delta belong to the order (0, 0)');
}

/** tan Ψ·exp(iΔ), with the sigmas of Ψ and Δ carried through to each part. */
function rhoOf(row: MeasuredRow, key: string): Datum[] {
  if (row.psi === undefined || row.delta === undefined)
    throw new InputError(key, 'comparing rho needs both psi and delta');
  if ((row.sigma_psi === undefined) !== (row.sigma_delta === undefined)) {
    throw new InputError(key, 'comparing rho needs sigmas for both psi and delta, or for neither');
  }
  const radians = Math.PI / 180;
  const [size, cos, sin] = [Math.tan(row.psi * radians), Math.cos(row.delta * radians), Math.sin(row.delta * radians)];
  const spread = (radial: number, tangential: number): number | undefined =>
    row.sigma_psi &&
    radians * Math.hypot((1 + size ** 2) * row.sigma_psi * radial, size * row.sigma_delta! * tangential);
  return [
    { quantity: 'rho-re', value: size * cos, sigma: spread(cos, sin), row, key },
    { quantity: 'rho-im', value: size * sin, sigma: spread(sin, cos), row, key },
  ];
}

function dataOf(measurement: Measurement, listKey: string): Datum[] {
  checkKeys(measurement, listKey, ['rows', 'compare', 'name', 'origin']);
  const { rows, compare = 'psi-delta', name } = measurement;
  checkList(rows, `${listKey}.rows`);
  checkChoice(compare, `${listKey}.compare`, ['psi-delta', 'rho']);
  return rows.flatMap((row, i) => {
    const key = name && row?.line ? `${name}, line ${row.line}` : `${listKey}.rows[${i}]`;
    checkRow(row, key);
    const measured = QUANTITIES.filter((quantity) => row[quantity] !== undefined);
    const data = measured.map((quantity): Datum => ({
      quantity,
      value: row[quantity]!,
      sigma: row[`sigma_${quantity}`],
      row,
      key,
    }));
    const powers = data.filter(({ quantity }) => quantity === 'R' || quantity === 'T');
    return compare === 'rho' && powers.length < data.length ? [...powers, ...rhoOf(row, key)] : data;
  });
}

export function readMeasurements(measurements: readonly Measurement[] = []): Datum[] {
  checkList(measurements, 'measurements');
  const data = measurements.flatMap((measurement, i) => dataOf(measurement, `measurements[${i}]`));
  if (data.length === 0) throw new InputError('measurements', 'a fit needs at least one measured value');
  const unweighted = data.find(({ sigma }) => sigma === undefined);
  if (unweighted && data.some(({ sigma }) => sigma !== undefined)) {
    throw new InputError(
      unweighted.key,
      `${unweighted.quantity} has no sigma, but other values have; give sigmas for all or none`,
    );
  }
  return data;
}
