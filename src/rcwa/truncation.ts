import { deviceChoice } from '../backends/selection.js';
import { InputError } from '../errors.js';
import { reciprocalVectors } from '../geometry/lattice.js';
import { isBox } from '../geometry/shapes.js';
import { hasOnlyFilms, leavesOf, variesAlong } from '../geometry/structure.js';
import { valueOf, valuesOf } from '../linalg/exact.js';
import { scoped } from '../linalg/tree.js';
import type { Need } from './budget.js';
import { circularHarmonics } from './harmonics.js';
import type { Problem } from './problem.js';
import { metalWarning, statedOrdersWarning, statedSlicesWarning } from './reliability.js';
import { orderThatResolves, propagatingOrders, spectraOf } from './resolution.js';
import { deviceUse, type DeviceUse } from './rounding.js';
import { gainWarnings, omitsPropagatingOrders } from './sanity.js';
import { rectangle, searchTruncation, type Candidate, type Chosen, type Ladder } from './search.js';
import { warnOnce, type Listeners, type Settings, type SolverOptions } from './settings.js';
import { readTolerances } from './tolerance.js';
import type { Wanted } from './watch.js';

/** The truncation of a solve, and its arithmetic. The fields from `converged` on are there if it was searched for. */
export interface Truncation {
  /** The largest |m| and |n|. */
  orders: [m: number, n: number];
  harmonics: number;
  /** Of sloped layers that state none. */
  slices?: number;
  /** Of a dipole in a pattern: the largest distance at which it repeats. */
  span?: number;
  /** Absent if the work was done by `blas` or `wasm`, as that on films always is. */
  device?: DeviceUse;
  /** Whether the errors of all that was asked for are within their tolerances. */
  converged?: boolean;
  /** The estimated error of any efficiency, or of a dipole's powers as a fraction of what it emits; absent if not even two truncations could be compared. */
  error?: number;
  /** The estimated errors of other quantities: `psi` and `delta` in degrees, `relative` for faint orders, and outputs by name. */
  errors?: Record<string, number>;
  /** Each truncation tried, the largest change of an efficiency from the one before, and the first row's R and T. */
  history?: (Pick<Truncation, 'orders' | 'harmonics' | 'slices'> & { change?: number; R?: number; T?: number })[];
}

// By the number of axes along which the pattern varies: where the search gives up, and how its orders grow in a step.
const MOST_HARMONICS = [1, 901, 1300];
const GROWTH = [1, 1.5, 1.3];

/** Whether any layer has edges across each axis. */
export const varyingAxes = ({ strata }: Problem): boolean[] =>
  [0, 1].map((axis) => leavesOf(strata).some((layer) => variesAlong(layer)[axis]));

function circle(problem: Problem, count: number): Candidate {
  const [x, y] = problem.periods.map((period) => valuesOf(period)[0]);
  const extent = [x / y, y / x].map((ratio) => Math.sqrt((count * ratio) / Math.PI));
  return {
    count,
    extent,
    list: () => scoped(() => circularHarmonics(count, reciprocalVectors(problem).map(valuesOf))),
  };
}

export function statedHarmonics(problem: Problem, { orders, harmonics }: SolverOptions): Candidate | undefined {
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

/**
 * The steps of a search. The first lies past the orders that propagate in any medium, the orders `least`, and half of
 * each layer's contrast. Each further step takes in a fair share of what the one before left out, so it does not stop
 * short of the next strong harmonic of a supercell.
 */
export function growingOrders(
  problem: Problem,
  tolerance: number,
  least = propagatingOrders(problem),
): Pick<Ladder, 'candidates' | 'spectra'> {
  const varying = varyingAxes(problem);
  const axes = varying.filter(Boolean).length;
  const [growth, mostHarmonics] = [GROWTH[axes], MOST_HARMONICS[axes]];
  const periods = problem.periods.map(valueOf);
  const candidateOf = (orders: number[]): Candidate => {
    if (axes < 2 || !suitsCircle(problem)) return rectangle(orders);
    const radius = Math.max(...orders.map((order, axis) => (order + 0.5) / periods[axis]));
    return circle(problem, Math.round(Math.PI * radius ** 2 * periods[0] * periods[1]));
  };
  const most = axes === 1 ? (mostHarmonics - 1) / 2 : 64;
  const spectra = spectraOf(
    problem,
    varying.map((varies) => (varies ? most : 0)),
  );
  const resolving = (orders: number[], since: number[], share: number): number[] =>
    orders.map(
      (order, axis) =>
        order &&
        orderThatResolves(spectra, axis, { order, since: since[axis], share, negligible: tolerance / 10, most }),
    );
  /** `orders`, lowered toward `floor` until there are no more harmonics than `count`. */
  const within = (orders: number[], floor: number[], count: number): number[] => {
    const axis = +(orders[1] - floor[1] > orders[0] - floor[0]);
    const isDone = candidateOf(orders).count <= count || orders[axis] <= floor[axis];
    return isDone ? orders : within(orders.with(axis, orders[axis] - 1), floor, count);
  };

  const byWavelength = varying.map((varies, axis) => (varies ? Math.round(2 + least[axis]) : 0));
  // Two more steps must fit, or there would be no estimate.
  let orders = within(resolving(byWavelength, [0, 0], 1 / 2), byWavelength, mostHarmonics / growth ** (2 * axes));
  const candidates = [candidateOf(orders)];
  for (;;) {
    const grown = (factor: number): number[] =>
      orders.map((order) => order && Math.max(Math.round(order * factor), order + 1));
    orders = within(resolving(grown(growth), orders, growth ** -0.5), grown(Math.sqrt(growth)), mostHarmonics);
    if (candidateOf(orders).count > mostHarmonics) return { candidates, spectra };
    candidates.push(candidateOf(orders));
  }
}

/** The options that state a truncation which was found, so that a search adds no steps of its own to later results. */
export function holding(solver: SolverOptions = {}, { orders, harmonics, slices }: Truncation): SolverOptions {
  const isBox = harmonics === (2 * orders[0] + 1) * (2 * orders[1] + 1);
  return { ...solver, slices, orders: isBox ? orders : undefined, harmonics: isBox ? undefined : harmonics };
}

export interface Purpose extends Need {
  wanted?: Wanted;
  /** Whether to compare what is stated with the geometry, which is too slow for the inside of a loop. */
  checksStated?: boolean;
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

/** The harmonics that are stated or may be tried, with what all of them share. */
function ladderFor(problem: Problem, options: SolverOptions & Listeners, need: Purpose): Ladder {
  const { factorization, method = 'auto', recursion = 'star', memoryLimit } = options;
  const { onWarning = warnOnce } = options;
  const shortcuts = (options.shortcuts ?? true) && recursion === 'star';
  const device = deviceFor(problem, options, need);
  const varying = varyingAxes(problem);
  // Without a pattern no order but the specular one is lit, whatever is asked for.
  const given = !varying.includes(true) && !need.allOrdersLit ? rectangle([0, 0]) : statedHarmonics(problem, options);
  const tolerance = readTolerances(options.tolerance).efficiency;

  gainWarnings(problem).forEach((warning) => onWarning(warning));
  const onStart = ({ harmonics }: Settings): void => {
    if (given && omitsPropagatingOrders(problem, harmonics, varying)) {
      onWarning(
        `the truncation leaves out orders that propagate in the ${problem.side}; raise solver.orders, or check the unit.`,
      );
    } else if (!given && harmonics.count > MOST_HARMONICS[varying.filter(Boolean).length]) {
      onWarning(
        `the period spans so many wavelengths that ${harmonics.count} harmonics are needed to begin with; check the unit.`,
      );
    }
  };
  return {
    ...(given ? { given, candidates: [] } : growingOrders(problem, tolerance)),
    settings: { factorization, method, recursion, shortcuts, memoryLimit, device },
    onStart,
  };
}

const wantsOnlyS = ({ states, polarizations }: Problem, { columns }: Wanted = {}): boolean =>
  !states && (columns?.map((column) => polarizations[column]) ?? polarizations).every((each) => each === 's');

/** Settles the orders and slices: those stated, or by a search. */
export function chooseTruncation(problem: Problem, options: SolverOptions & Listeners, need: Purpose): Chosen {
  const { onWarning = warnOnce } = options;
  const ladder = ladderFor(problem, options, need);
  const chosen = searchTruncation(problem, ladder, options, need);
  const metal = metalWarning(problem, wantsOnlyS(problem, need.wanted));
  if (metal && chosen.truncation.converged) chosen.truncation.converged = false;
  const ofStated = need.checksStated && [
    ladder.given && statedOrdersWarning(problem, chosen.settings),
    statedSlicesWarning(problem, chosen.settings, options.slices === undefined),
  ];
  for (const warning of [metal, ...(ofStated || [])]) if (warning) onWarning(warning);
  if (chosen.settings.device && !need.withoutDeviceUse)
    chosen.truncation.device = deviceUse(problem, chosen.settings, onWarning, chosen.response);
  return chosen;
}
