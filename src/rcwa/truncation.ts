import tf from '../backends/tfjs.cjs';
import { InputError } from '../errors.js';
import { leavesOf } from '../geometry/structure.js';
import { valuesOf } from '../linalg/exact.js';
import { unrecorded } from '../linalg/tape.js';
import { scoped } from '../linalg/tree.js';
import { checkMemory, fits, type Need } from './budget.js';
import { circularHarmonics, rectangularHarmonics, type Harmonics } from './harmonics.js';
import type { Problem } from './problem.js';
import { refine, type Refinement, type Search } from './refinement.js';
import type { Response } from './response.js';
import { gainWarnings, omitsPropagatingOrders } from './sanity.js';
import { warnOnce, type Listeners, type Settings, type SolverOptions } from './settings.js';

/** The truncation of a solve. The optional fields are there if it was searched for. */
export interface Truncation {
  /** The largest |m| and |n|. */
  orders: [m: number, n: number];
  harmonics: number;
  /** Of sloped layers that state none. */
  slices?: number;
  /** Whether `error` is at most 1e-3. */
  converged?: boolean;
  /** The estimated error of any efficiency; absent if not even two truncations could be compared. */
  error?: number;
  /** Each truncation tried, and the largest change of an efficiency from the one before. */
  history?: { orders: [m: number, n: number]; slices?: number; change?: number }[];
}

const TOLERANCE = 1e-3;
// Where the search gives up, by the number of axes along which the pattern varies.
const MOST_HARMONICS = [1, 601, 1300];
const GROWTH = [1, 1.5, 1.3];
const SLICE_COUNTS = [4, 8, 16, 32, 64, 128, 256];

/** Whether any layer has edges along x, and along y. */
function varyingAxes({ strata }: Problem): boolean[] {
  return [0, 1].map((axis) =>
    leavesOf(strata).some(
      (stratum) =>
        (stratum.kind === 'shapes' && stratum.boxes.some((box) => box[axis])) ||
        (stratum.kind === 'pixels' && stratum.density.shape[axis + 1] > 1),
    ),
  );
}

const largest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b));

/** Growing orders, starting past the last one that propagates in any medium. */
function ladder(problem: Problem, varying: boolean[], growth: number): (step: number) => number[] {
  const media = [problem.superstrate, problem.substrate, ...problem.media.map(({ medium }) => medium)];
  const index = Math.sqrt(
    Math.max(...media.map(({ permittivity }) => largest(valuesOf(permittivity).filter((_, i) => i % 2 === 0)))),
  );
  const first = varying.map((varies, axis) =>
    varies ? 2 + index * scoped(() => largest(valuesOf(tf.div(problem.periods[axis], problem.points.wavelength)))) : 0,
  );
  return (step) =>
    first.map((order) => order && Math.max(Math.round(order * growth ** step), Math.round(order) + step));
}

/** A truncation's size, which is checked before its harmonics are listed. */
type Candidate = { count: number; extent: number[]; list(): Harmonics };

function stated({ periods }: Problem, { orders, harmonics }: SolverOptions): Candidate | undefined {
  if (harmonics !== undefined && periods.length === 2) {
    const [x, y] = periods.map((period) => valuesOf(period)[0]);
    const extent = [x / y, y / x].map((ratio) => Math.sqrt((harmonics * ratio) / Math.PI));
    return { count: harmonics, extent, list: () => circularHarmonics(harmonics, [x, y]) };
  }
  const highest = harmonics === undefined ? orders : Math.floor(harmonics / 2);
  if (highest === undefined) return undefined;
  const [m, n] = typeof highest === 'number' ? [highest, periods.length === 2 ? highest : 0] : highest;
  if (n > 0 && periods.length < 2)
    throw new InputError('solver.orders', 'a lattice of lines has no orders along y; give one number');
  return rectangle([m, n]);
}

function rectangle([m, n]: number[]): Candidate {
  return { count: (2 * m + 1) * (2 * n + 1), extent: [m, n], list: () => rectangularHarmonics(m, n) };
}

export type Chosen = { settings: Settings; truncation: Truncation; response?: Response };

/** Settles the orders and slices: those stated, or by a search for an error of 1e-3 in every efficiency. */
export function chooseTruncation(problem: Problem, options: SolverOptions & Listeners, need: Need): Chosen {
  const { factorization = 'li', method = 'auto', shortcuts = true, memoryLimit, onWarning = warnOnce } = options;
  const varying = varyingAxes(problem);
  const axes = varying.filter(Boolean).length;
  const ordersAt = ladder(problem, varying, GROWTH[axes]);
  // Without a pattern no order but the specular one is lit, whatever is asked for.
  const given = axes === 0 ? rectangle([0, 0]) : stated(problem, options);
  const sloped = leavesOf(problem.strata).some((stratum) => stratum.kind === 'shapes' && stratum.slices === undefined);

  const settingsFor = (harmonics: Candidate, slices: number, required: boolean): Settings | undefined => {
    const size = { harmonics, slices, method, shortcuts, memoryLimit };
    if (required) checkMemory(problem, size, need, options.harmonics ? 'solver.harmonics' : 'solver.orders');
    else if (!fits(problem, size, need)) return undefined;
    return { ...size, harmonics: harmonics.list(), factorization, used: new Set() };
  };

  gainWarnings(problem).forEach((warning) => onWarning(warning));
  const searches: Refinement[] = [];
  const run = (search: Search): Settings => {
    searches.push(unrecorded(() => refine(problem, search, options)));
    return searches.at(-1)!.steps.at(-1)!.settings;
  };
  let settings = settingsFor(given ?? rectangle(ordersAt(0)), options.slices ?? 1, true)!;
  if (given && omitsPropagatingOrders(problem, settings.harmonics, varying)) {
    onWarning(
      'the truncation leaves out orders that propagate in the superstrate; raise solver.orders, or check the unit.',
    );
  } else if (!given && settings.harmonics.count > MOST_HARMONICS[axes]) {
    onWarning(
      `the period spans so many wavelengths that ${settings.harmonics.count} harmonics are needed to begin with; check the unit.`,
    );
  }
  if (sloped && options.slices === undefined) {
    const harmonics = given ?? rectangle(ordersAt(axes === 1 ? 2 : 0));
    settings = run({
      at: (step) => (step < SLICE_COUNTS.length ? settingsFor(harmonics, SLICE_COUNTS[step], step === 0) : undefined),
      growth: 2,
      tolerance: given ? TOLERANCE : TOLERANCE / 2,
      describe: ({ slices }) => `trying ${slices} slices`,
    });
  }
  if (!given) {
    const { slices } = settings;
    settings = run({
      at: (step) => {
        const harmonics = rectangle(ordersAt(step));
        return step === 0 || harmonics.count <= MOST_HARMONICS[axes]
          ? settingsFor(harmonics, slices, step === 0)
          : undefined;
      },
      growth: GROWTH[axes],
      tolerance: TOLERANCE - Math.min(searches[0]?.error ?? 0, TOLERANCE / 2),
      describe: ({ harmonics }) => `trying ${harmonics.count} harmonics`,
    });
  }

  const describe = ({ harmonics, slices }: Settings): Pick<Truncation, 'orders' | 'slices'> => ({
    orders: [...harmonics.extent],
    ...(sloped && { slices }),
  });
  const truncation: Truncation = { ...describe(settings), harmonics: settings.harmonics.count };
  if (searches.length) {
    const error = searches.reduce((sum, search) => sum + search.error, 0);
    Object.assign(truncation, { converged: error <= TOLERANCE }, Number.isFinite(error) && { error });
    truncation.history = searches.flatMap(({ steps }) =>
      steps.map((step) => ({ ...describe(step.settings), change: step.change })),
    );
    if (!truncation.converged) {
      const estimate = Number.isFinite(error) ? `about ${error.toPrecision(1)}` : 'unknown';
      onWarning(
        `no truncation good to 1e-3 was found: with orders [${truncation.orders.join(', ')}]` +
          `${sloped ? ` and ${settings.slices} slices` : ''} the error is ${estimate}. State solver.orders to go further.`,
      );
    }
  }
  return { settings, truncation, response: searches.at(-1)?.response };
}
