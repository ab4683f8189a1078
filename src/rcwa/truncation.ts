import { deviceChoice } from '../backends/selection.js';
import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { reciprocalVectors } from '../geometry/lattice.js';
import { isBox } from '../geometry/shapes.js';
import { hasOnlyFilms, leavesOf, variesAlong } from '../geometry/structure.js';
import { largest } from '../linalg/arithmetic.js';
import { real } from '../linalg/complex.js';
import { valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import type { Need } from './budget.js';
import { circularHarmonics } from './harmonics.js';
import type { Problem } from './problem.js';
import { deviceUse, type DeviceUse } from './rounding.js';
import { gainWarnings, omitsPropagatingOrders } from './sanity.js';
import { climb, rectangle, type Candidate, type Chosen, type Ladder } from './search.js';
import { warnOnce, type Listeners, type Settings, type SolverOptions } from './settings.js';

/** The truncation of a solve, and its arithmetic. The fields from `converged` on are there if it was searched for. */
export interface Truncation {
  /** The largest |m| and |n|. */
  orders: [m: number, n: number];
  harmonics: number;
  /** Of sloped layers that state none. */
  slices?: number;
  /** Absent if the work was done by `blas` or `wasm`, as that on films always is. */
  device?: DeviceUse;
  /** Whether `error` is within the tolerance. */
  converged?: boolean;
  /** The estimated error of any efficiency; absent if not even two truncations could be compared. */
  error?: number;
  /** Each truncation tried, the largest change of an efficiency from the one before, and the first row's R and T. */
  history?: (Pick<Truncation, 'orders' | 'harmonics' | 'slices'> & { change?: number; R?: number; T?: number })[];
}

// Where the search gives up, by the number of axes along which the pattern varies.
const MOST_HARMONICS = [1, 601, 1300];
const GROWTH = [1, 1.5, 1.3];

/** Whether any layer has edges across each axis. */
const varyingAxes = ({ strata }: Problem): boolean[] =>
  [0, 1].map((axis) => leavesOf(strata).some((layer) => variesAlong(layer)[axis]));

/** Growing orders, starting past the last one that propagates in any medium. */
function growingOrders(problem: Problem, varying: boolean[], growth: number): (step: number) => number[] {
  const media = [problem.superstrate, problem.substrate, ...problem.media.map(({ medium }) => medium)];
  const index = Math.sqrt(Math.max(...media.map(({ permittivity }) => scoped(() => largest(real(permittivity))))));
  const first = varying.map((varies, axis) =>
    varies ? 2 + index * scoped(() => largest(tf.div(problem.periods[axis], problem.points.wavelength))) : 0,
  );
  return (step) =>
    first.map((order) => order && Math.max(Math.round(order * growth ** step), Math.round(order) + step));
}

function circle(problem: Problem, count: number): Candidate {
  const [x, y] = problem.periods.map((period) => valuesOf(period)[0]);
  const extent = [x / y, y / x].map((ratio) => Math.sqrt((count * ratio) / Math.PI));
  return {
    count,
    extent,
    list: () => scoped(() => circularHarmonics(count, reciprocalVectors(problem).map(valuesOf))),
  };
}

function stated(problem: Problem, { orders, harmonics }: SolverOptions): Candidate | undefined {
  const { periods } = problem;
  if (harmonics !== undefined && periods.length === 2) return circle(problem, harmonics);
  const highest = harmonics === undefined ? orders : Math.floor(harmonics / 2);
  if (highest === undefined) return undefined;
  const [m, n] = typeof highest === 'number' ? [highest, periods.length === 2 ? highest : 0] : highest;
  if (n > 0 && periods.length < 2)
    throw new InputError('solver.orders', 'a lattice of lines has no orders along y; give one number');
  return rectangle([m, n]);
}

/** Whether a search keeps its orders in a circle, which has the symmetry of any lattice and suits round shapes. */
export const suitsCircle = ({ strata, oblique }: Problem): boolean =>
  oblique !== undefined || leavesOf(strata).some((layer) => layer.kind === 'shapes' && !layer.figures.every(isBox));

/** The options that state a truncation which was found, so that a search adds no steps of its own to later results. */
export function holding(solver: SolverOptions = {}, { orders, harmonics, slices }: Truncation): SolverOptions {
  const isBox = harmonics === (2 * orders[0] + 1) * (2 * orders[1] + 1);
  return { ...solver, slices, orders: isBox ? orders : undefined, harmonics: isBox ? undefined : harmonics };
}

export interface Purpose extends Need {
  allOrdersLit?: boolean;
  /** In double precision, whatever the backend has. */
  double?: boolean;
  /** For a caller that is about to solve, and can give `deviceUse` the response. */
  withoutDeviceUse?: boolean;
}

function deviceFor(
  problem: Problem,
  { method, recursion = 'star', onWarning = warnOnce }: SolverOptions & Listeners,
  { double }: Purpose,
): Settings['device'] {
  const choice = deviceChoice();
  const device = double ? choice?.double : choice?.device;
  if (!choice || !device || hasOnlyFilms(problem)) return undefined;
  if (choice.caution) onWarning(choice.caution);
  if (device.info.gpu && (method === 'eig' || recursion !== 'star'))
    onWarning(
      'no GPU has an eigensolver here, so each layer goes to the CPU and back; the defaults of solver.method and solver.recursion need none.',
    );
  return device;
}

/** Settles the orders and slices: those stated, or by a search for the tolerance in every efficiency. */
export function chooseTruncation(problem: Problem, options: SolverOptions & Listeners, need: Purpose): Chosen {
  const { factorization, method = 'auto', recursion = 'star', memoryLimit } = options;
  const { onWarning = warnOnce } = options;
  const shortcuts = (options.shortcuts ?? true) && recursion === 'star';
  const device = deviceFor(problem, options, need);
  const varying = varyingAxes(problem);
  const axes = varying.filter(Boolean).length;
  const ordersAt = growingOrders(problem, varying, GROWTH[axes]);
  const candidateAt = (step: number): Candidate => {
    const box = rectangle(ordersAt(step));
    return axes === 2 && suitsCircle(problem) ? circle(problem, Math.round((Math.PI / 4) * box.count)) : box;
  };
  // Without a pattern no order but the specular one is lit, whatever is asked for.
  const given = axes === 0 && !need.allOrdersLit ? rectangle([0, 0]) : stated(problem, options);

  gainWarnings(problem).forEach((warning) => onWarning(warning));
  const onStart = ({ harmonics }: Settings): void => {
    if (given && omitsPropagatingOrders(problem, harmonics, varying)) {
      onWarning(
        `the truncation leaves out orders that propagate in the ${problem.side}; raise solver.orders, or check the unit.`,
      );
    } else if (!given && harmonics.count > MOST_HARMONICS[axes]) {
      onWarning(
        `the period spans so many wavelengths that ${harmonics.count} harmonics are needed to begin with; check the unit.`,
      );
    }
  };
  const ladder: Ladder = {
    given,
    at: candidateAt,
    growth: GROWTH[axes],
    mostHarmonics: MOST_HARMONICS[axes],
    stepForSlices: axes === 1 ? 2 : 0,
    settings: { factorization, method, recursion, shortcuts, memoryLimit, device },
    onStart,
  };
  const chosen = climb(problem, ladder, options, need);
  if (device && !need.withoutDeviceUse)
    chosen.truncation.device = deviceUse(problem, chosen.settings, onWarning, chosen.response);
  return chosen;
}
