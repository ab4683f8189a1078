import tf from '../backends/tfjs.cjs';
import { valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import type { Harmonics } from './harmonics.js';
import { atPoints, countPoints, type Problem } from './problem.js';
import { respond, type Response } from './response.js';
import type { Listeners, Settings } from './settings.js';

type Sample = { harmonics: Harmonics; points: number[]; R: Float64Array; T: Float64Array };

/** For each point of `finer`, the largest change of an order's efficiency or of a total. */
export function changesBetween(coarser: Sample, finer: Sample): number[] {
  const columns = finer.R.length / finer.points.length / finer.harmonics.count;
  const places = finer.harmonics.orders.map(([m, n]) => coarser.harmonics.placeOf(m, n));
  const rows = new Map(coarser.points.map((point, row) => [point, row]));
  return finer.points.map((point, row) => {
    let worst = 0;
    for (const name of ['R', 'T'] as const) {
      for (let column = 0; column < columns; column++) {
        let total = 0;
        places.forEach((place, order) => {
          const before =
            place < 0 ? 0 : coarser[name][(rows.get(point)! * coarser.harmonics.count + place) * columns + column];
          const change = finer[name][(row * places.length + order) * columns + column] - before;
          total += change;
          worst = Math.max(worst, Math.abs(change));
        });
        worst = Math.max(worst, Math.abs(total));
      }
    }
    return worst;
  });
}

export interface Search {
  /** The settings of a step, or nothing if it would be too large. */
  at(step: number): Settings | undefined;
  growth: number;
  tolerance: number;
  describe(settings: Settings): string;
}

export interface Refinement {
  /** `R` and `T` are the totals of the first point and polarization, as long as that is refined. */
  steps: { settings: Settings; change?: number; R?: number; T?: number }[];
  /** The largest estimated error of any point. */
  error: number;
  /** The last solve, if it had all points. */
  response?: Response;
}

// A first change has no earlier one to confirm it, so it ends the search only if it is mere rounding.
const NO_CHANGE = 1e-9;

/** Refines until every point has settled. Settled points drop out. */
export function refine(problem: Problem, search: Search, listeners: Listeners): Refinement {
  const count = countPoints(problem);
  const errors = new Float64Array(count).fill(Infinity);
  const lastChanges = new Float64Array(count).fill(Infinity);
  const steps: Refinement['steps'] = [];
  let points = Array.from(errors.keys());
  let [previous, response]: [Sample?, Response?] = [];
  for (let settings = search.at(0); settings && points.length; settings = search.at(steps.length)) {
    const [stage, trial] = [search.describe(settings), settings];
    const onFraction = (fraction: number): void => listeners.onProgress?.({ stage, fraction });
    tf.dispose(response);
    response = scoped(() => respond(atPoints(problem, count, points), { ...trial, onFraction }));
    const sample = { harmonics: settings.harmonics, points, R: valuesOf(response.R), T: valuesOf(response.T) };
    const changed = previous && changesBetween(previous, sample);
    changed?.forEach((change, row) => {
      // An error that falls as 1/size leaves change/(growth − 1). The change before guards against a chance agreement.
      const point = points[row];
      const unconfirmed = change < NO_CHANGE ? 0 : search.tolerance * search.growth;
      const expected = steps.length > 1 ? lastChanges[point] / search.growth ** 2 : unconfirmed;
      errors[point] = Math.max(change, expected) / (search.growth - 1);
      lastChanges[point] = change;
    });
    const columns = response.R.shape[2]!;
    const total = (values: Float64Array): number =>
      sample.harmonics.orders.reduce((sum, _, place) => sum + values[place * columns], 0);
    const totals = points[0] === 0 && { R: total(sample.R), T: total(sample.T) };
    steps.push({ settings, change: changed?.reduce((a, b) => Math.max(a, b)), ...totals });
    previous = sample;
    points = points.filter((point) => errors[point] > search.tolerance);
  }
  return {
    steps,
    error: errors.reduce((a, b) => Math.max(a, b)),
    response: previous?.points.length === count ? response : undefined,
  };
}
