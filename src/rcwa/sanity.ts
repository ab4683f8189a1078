import { ComputationError } from '../errors.js';
import { hasGain, leavesOf } from '../geometry/structure.js';
import { valuesOf } from '../linalg/exact.js';
import type { Harmonics } from './harmonics.js';
import type { Problem } from './problem.js';
import type { Response } from './response.js';

// Checks that keep a meaningless result from passing for a good one.

const WORST_IMBALANCE = 1e-6;

/** Throws if a result is not finite, or breaks the energy balance that both factorisations keep at any truncation. */
export function checkResponse({ media, strata }: Problem, { R, T }: Response): void {
  const [points, orders, columns] = R.shape;
  const [reflected, transmitted] = [R, T].map(valuesOf);
  const absorbed = new Float64Array(points * columns).fill(1);
  reflected.forEach(
    (power, k) => (absorbed[Math.floor(k / (orders * columns)) * columns + (k % columns)] -= power + transmitted[k]),
  );
  if (!absorbed.every(Number.isFinite)) {
    throw new ComputationError('the result is not finite; check the sizes, the permittivities and the unit');
  }
  if (absorbed.every((each) => Math.abs(each) <= WORST_IMBALANCE)) return;

  const lossless = media.every(({ medium }) => valuesOf(medium.loss).every((loss) => loss === 0));
  const worst = absorbed.find((each) => each < -WORST_IMBALANCE || (lossless && each > WORST_IMBALANCE));
  if (worst === undefined || media.some(({ medium }) => hasGain(medium))) return;
  // A density a little outside 0 to 1 turns loss into gain.
  const overshoots = leavesOf(strata).some(
    (each) => each.kind === 'pixels' && valuesOf(each.density).some((value) => value < 0 || value > 1),
  );
  if (overshoots && !lossless) return;
  throw new ComputationError(
    `the result breaks the energy balance (1 − R − T = ${worst.toPrecision(2)}). A metal with no loss can make a ` +
      'convolution matrix singular; give it some loss or change the orders',
  );
}

export function gainWarnings({ media }: Problem): string[] {
  return media
    .filter(({ medium }) => hasGain(medium))
    .map(({ key }) => `${key} has gain (k or Im ε below zero), so R + T can exceed 1. Loss is positive here.`);
}

/** Whether an order just beyond the truncation, along one of the `varying` axes, propagates in the superstrate. */
export function omitsPropagatingOrders(
  { points, periods, superstrate }: Problem,
  { extent }: Harmonics,
  varying: boolean[],
): boolean {
  const [wavelength, theta, phi, permittivity] = [
    points.wavelength,
    points.theta,
    points.phi,
    superstrate.permittivity,
  ].map(valuesOf);
  return periods.map(valuesOf).some(
    (period, axis) =>
      varying[axis] &&
      wavelength.some((length, point) => {
        const [sine, azimuth] = [
          Math.sin((theta[point] * Math.PI) / 180),
          (phi[point] * Math.PI) / 180 - (axis * Math.PI) / 2,
        ];
        const step =
          length / period[point % period.length] / Math.sqrt(permittivity[(2 * point) % permittivity.length]);
        return Math.hypot((extent[axis] + 1) * step - Math.abs(sine * Math.cos(azimuth)), sine * Math.sin(azimuth)) < 1;
      }),
  );
}
