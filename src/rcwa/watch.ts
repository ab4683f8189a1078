import type tf from '../backends/tfjs.cjs';
import { entry } from '../linalg/complex.js';
import { valuesOf } from '../linalg/exact.js';
import { ellipsometryOf } from './ellipsometry.js';
import type { Order } from './harmonics.js';
import { copolarAmplitudes, muellerOf } from './polarimetry.js';
import type { Problem } from './problem.js';
import type { Quantity, Sample } from './refinement.js';
import type { Response } from './response.js';
import { otherSide } from './scatter.js';
import type { Settings } from './settings.js';
import { DEGREES_PER_RADIAN, readTolerances, statedTolerances, type Tolerance, type Tolerances } from './tolerance.js';

// The quantities that a search for a truncation compares from one step to the next.

export type Solved = { problem: Problem; response: Response; settings: Settings };

/** What the caller wants of a solve. Efficiencies always count. */
export interface Wanted {
  /** The polarizations whose efficiencies count, by their places among those solved. By default all. */
  columns?: number[];
  /** Whether faint orders must be right as fractions of themselves: all of them, or those listed. */
  faintOrders?: boolean | Order[];
  /**
   * Whether Ψ and Δ count, or are only `incidental` results with looser tolerances. Their errors are estimated anyway,
   * if both s and p are solved.
   */
  ellipsometry?: boolean | 'incidental';
  /** Whether the specular reflection's Mueller matrix counts. */
  mueller?: boolean;
  /** Further quantities, for each point. */
  more?(solved: Solved, tolerances: Required<Tolerances>): Sample[];
}

/** An order counts as this fraction of the brightest diffracted one at least, since near a null no relative error is small. */
const NULL_DEPTH = 1e-2;
/** Efficiencies below this are rounding, or orders that symmetry forbids. */
const DARK = 1e-12;
/**
 * Angles and ratios of a faint reflection are ill-conditioned, so below this amplitude their tolerances widen in
 * proportion. They then ask no more of the amplitude than the tolerance in efficiencies asks of a perfect mirror's.
 */
const FAINT_AMPLITUDE = 0.5;

const INCIDENTAL = 5;

export const widened = (tolerance: number, amplitude: number): number =>
  tolerance * Math.max(1, FAINT_AMPLITUDE / Math.max(amplitude, DARK));

/** A Mueller matrix, whose errors count against its first entry. */
export const muellerQuantity = (values: ArrayLike<number>, tolerance: number): Quantity => ({
  values,
  scales: new Array(16).fill(Math.max(values[0], DARK)),
  tolerance: widened(tolerance, Math.sqrt(values[0])),
});

/** Gives each order that ever carries power a lasting place, so that the lists of different truncations line up. */
type Places = Map<string, number>;

function efficiencySamples(
  { problem, response, settings }: Solved,
  { columns: chosen, faintOrders }: Wanted,
  tolerances: Required<Tolerances>,
  places: Places,
): Sample[] {
  const { orders } = settings.harmonics;
  const [points, , solved] = response.R.shape as number[];
  const columns = chosen ?? Array.from({ length: solved }, (_, column) => column);
  const tables = [response.R, response.T].map(valuesOf);
  const farLoss = valuesOf(problem[otherSide(problem.side)].loss);
  const counts = ([m, n]: Order): boolean =>
    Array.isArray(faintOrders) ? faintOrders.some((order) => order[0] === m && order[1] === n) : Boolean(m || n);
  const placeOf = (key: string): number => places.get(key) ?? places.set(key, places.size).get(key)!;

  return Array.from({ length: points }, (_, point) => {
    const [values, scales]: number[][] = [[], []];
    tables.forEach((table, side) => {
      // In an absorber every order carries some power, and none of them can be measured.
      const isMeasurable = side === 0 || farLoss[point % farLoss.length] === 0;
      for (const column of columns) {
        const powers = orders.map((_, order) => table[(point * orders.length + order) * solved + column]);
        const brightest = powers.reduce(
          (most, power, k) => (orders[k].some(Boolean) ? Math.max(most, power) : most),
          0,
        );
        values[placeOf(`${side} ${column}`)] = powers.reduce((a, b) => a + b);
        powers.forEach((power, k) => {
          if (power === 0) return;
          const place = placeOf(`${side} ${column} ${orders[k]}`);
          values[place] = power;
          if (isMeasurable && counts(orders[k])) scales[place] = Math.max(power, NULL_DEPTH * brightest, DARK);
        });
      }
    });
    return {
      efficiency: { values, tolerance: tolerances.efficiency },
      ...(scales.length > 0 && {
        relative: { values, scales, tolerance: faintOrders ? tolerances.relative : Infinity },
      }),
    };
  });
}

function polarimetricSamples(
  { problem, response, settings }: Solved,
  wanted: Wanted,
  tolerances: Required<Tolerances>,
): Sample[] {
  const { polarizations } = problem;
  const specular = (tensor: tf.Tensor): tf.Tensor => entry(tensor, 1, settings.harmonics.placeOf(0, 0));
  const angles = ellipsometryOf(response, settings.harmonics, polarizations);
  const [psi, delta] = [angles.psi, angles.delta].map(valuesOf);
  const amplitudes = copolarAmplitudes(response.reflected, specular, polarizations).map(valuesOf);
  const mueller = wanted.mueller && valuesOf(muellerOf(response.reflected, specular, polarizations, 'sp'));
  const looseness = wanted.ellipsometry === 'incidental' ? INCIDENTAL : 1;
  const allowed = (name: 'psi' | 'delta', amplitude: number): number =>
    wanted.ellipsometry ? looseness * widened(tolerances[name], amplitude) : Infinity;

  return Array.from(psi, (_, point) => {
    const parts = amplitudes.flatMap((pairs) => [pairs[2 * point], pairs[2 * point + 1]]);
    const [s, p] = [0, 2].map((first) => Math.hypot(parts[first], parts[first + 1]));
    // An angle can stand still for a few steps while r_s and r_p move on. So their changes count too, each by the most
    // that it could turn the angle. `sizes` are the changes that turn it by a radian.
    const withAmplitudes = (angle: number, sizes: number[]): Pick<Quantity, 'values' | 'scales'> => ({
      values: [angle, ...parts],
      scales: [1, ...parts.map((_, k) => sizes[k >> 1] / DEGREES_PER_RADIAN)],
    });
    const power = s * s + p * p;
    return {
      ...(angles.defined.psi[point] && {
        psi: { ...withAmplitudes(psi[point], [power / p, power / s]), tolerance: allowed('psi', Math.sqrt(power)) },
      }),
      ...(angles.defined.delta[point] && {
        delta: { ...withAmplitudes(delta[point], [s, p]), period: 360, tolerance: allowed('delta', Math.min(s, p)) },
      }),
      ...(mueller && { mueller: muellerQuantity(mueller.subarray(16 * point, 16 * point + 16), tolerances.mueller) }),
    };
  });
}

/** Returns what reads the samples of a solve. A quantity whose tolerance is stated counts, whether it is `wanted` or not. */
export function watcher(asked: Wanted, tolerance?: Tolerance): (solved: Solved) => Sample[] {
  const [stated, tolerances] = [statedTolerances(tolerance), readTolerances(tolerance)];
  const wanted = {
    ...asked,
    faintOrders: asked.faintOrders || stated.relative !== undefined,
    ellipsometry: (stated.psi ?? stated.delta) !== undefined || asked.ellipsometry,
    mueller: asked.mueller || stated.mueller !== undefined,
  };
  const places: Places = new Map();
  return (solved) => {
    const polarimetric = solved.problem.polarizations.length > 1 ? polarimetricSamples(solved, wanted, tolerances) : [];
    const more = wanted.more?.(solved, tolerances) ?? [];
    return efficiencySamples(solved, wanted, tolerances, places).map((sample, point) => ({
      ...sample,
      ...polarimetric[point],
      ...more[point],
    }));
  };
}
