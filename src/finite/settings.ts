import { InputError } from '../errors.js';
import { hasOnlyFilms, leavesOf } from '../geometry/structure.js';
import { checkChoice, checkKeys, checkValues, checkWhole, describe, type Range } from '../linalg/input.js';
import { NOT_NEGATIVE, POSITIVE } from '../linalg/input.js';
import { scoped } from '../linalg/tree.js';
import { rectangularHarmonics } from '../rcwa/harmonics.js';
import { countPoints, type Problem } from '../rcwa/problem.js';
import { gainWarnings } from '../rcwa/sanity.js';
import { warnOnce, type Listeners, type Settings, type SolverOptions } from '../rcwa/settings.js';
import type { Truncation } from '../rcwa/truncation.js';
import { leastOrders } from './frame.js';
import { targetOf } from './target.js';

const DISCRETIZATIONS = ['classical', 'alternative'] as const;

/** The perfectly matched layers at both ends of the axis that has the harmonics. */
export interface MatchedLayers {
  /** From the target to each layer, in vacuum wavelengths. By default 0.05. */
  gap?: number;
  /** Of each layer, in vacuum wavelengths. By default 0.4. */
  thickness?: number;
  /** How fast the coordinate is stretched. By default 2. */
  strength?: number;
}

/** A number of periods of a structure, on the flat stack of its layers' background media. */
export interface Finite {
  lines: number;
  /** `classical` has harmonics along x, and `alternative` along z. By default the first for one line, else the second. */
  discretization?: (typeof DISCRETIZATIONS)[number];
  matched?: MatchedLayers;
}

export type CheckedFinite = Required<Omit<Finite, 'matched'>> & { matched: Required<MatchedLayers> };

export type FiniteProblem = Problem & { finite: CheckedFinite };

export type FiniteTruncation = Truncation & { finite: CheckedFinite };

const MOST_LINES = { classical: 1000, alternative: 1e6 };
const MOST_ORDERS = 500;

export function readFinite(finite: Finite): CheckedFinite {
  checkKeys(finite, 'finite', ['lines', 'discretization', 'matched']);
  const { lines, discretization = lines === 1 ? 'classical' : 'alternative', matched = {} } = finite;
  checkChoice(discretization, 'finite.discretization', DISCRETIZATIONS);
  checkWhole(lines, 'finite.lines', 1, MOST_LINES[discretization]);
  checkKeys(matched, 'finite.matched', ['gap', 'thickness', 'strength']);
  const read = (name: keyof MatchedLayers, fallback: number, range: Range): number => {
    const [value, key] = [matched[name] ?? fallback, `finite.matched.${name}`];
    if (typeof value !== 'number') throw new InputError(key, `expected a plain number, but got ${describe(value)}`);
    checkValues([value], key, range);
    return value;
  };
  return {
    lines,
    discretization,
    matched: {
      gap: read('gap', 0.05, NOT_NEGATIVE),
      thickness: read('thickness', 0.4, POSITIVE),
      strength: read('strength', 2, POSITIVE),
    },
  };
}

/** Films alone are the same whether they end or not, so they stay with the periodic solver. */
export const withFinite = <P extends Problem>(problem: P, finite?: CheckedFinite): P =>
  finite && !hasOnlyFilms(problem) ? { ...problem, finite } : problem;

export const isFiniteProblem = <P extends Problem>(problem: P): problem is P & FiniteProblem => 'finite' in problem;

/** The stated truncation. None is searched for, and the options that choose among periodic algorithms are refused. */
export function finiteTruncation(
  problem: FiniteProblem,
  options: SolverOptions & Listeners,
): { settings: Settings; truncation: FiniteTruncation } {
  const { slices, shortcuts = true, onWarning = warnOnce } = options;
  for (const key of ['harmonics', 'tolerance', 'factorization', 'method', 'recursion', 'memoryLimit'] as const)
    if (options[key] !== undefined) throw new InputError(`solver.${key}`, 'does not apply to a finite target');
  const [orders, alongY = 0] = [options.orders].flat();
  if (orders === undefined || alongY !== 0)
    throw new InputError('solver.orders', 'a finite target needs one number, such as 30; there is no search for it');
  checkWhole(orders, 'solver.orders', 1, MOST_ORDERS);
  const needed = scoped(() => leastOrders(targetOf(problem, slices ?? 1), problem.finite));
  const sloped = leavesOf(problem.strata).some((leaf) => leaf.kind === 'shapes' && leaf.slices === undefined);
  if (sloped && slices === undefined)
    throw new InputError('solver.slices', 'is needed for the sloped layers of a finite target');

  gainWarnings(problem).forEach((warning) => onWarning(warning));
  if (orders < needed)
    onWarning(
      `the finite target needs at least ${needed} orders to hold the waves that travel in it; raise solver.orders.`,
    );
  const harmonics = rectangularHarmonics(orders, 0);
  return {
    settings: { harmonics, slices: slices ?? 1, method: 'auto', recursion: 'star', shortcuts, used: new Set() },
    truncation: { orders: [orders, 0], harmonics: harmonics.count, ...(sloped && { slices }), finite: problem.finite },
  };
}

// A tape keeps every matrix of every slice, so a batch's size counts the slices too.
const ENTRIES_PER_BATCH = 1e5;

export function finiteBatches(
  problem: FiniteProblem,
  { harmonics, slices }: { harmonics: { count: number }; slices: number },
): number[][] {
  const cuts = leavesOf(problem.strata).reduce(
    (sum, leaf) => sum + (leaf.kind === 'shapes' ? (leaf.slices ?? slices) : 1),
    0,
  );
  const size = Math.max(1, Math.floor(ENTRIES_PER_BATCH / (cuts * harmonics.count ** 2)));
  const points = Array.from({ length: countPoints(problem) }, (_, point) => point);
  return Array.from({ length: Math.ceil(points.length / size) }, (_, k) => points.slice(k * size, (k + 1) * size));
}
