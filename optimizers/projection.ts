import { leastDistance, type HalfSpace } from './least-distance.js';
import { clamp, type Region } from './region.js';
import { dot, norm, type Vector } from './vectors.js';

/** Coordinates z in which the cost of a step is Euclidean: step = M z. */
export interface Metric {
  /** M z */
  toStep(z: Vector): number[];
  /** Mᵀ g: the gradient by z, given the gradient by x. */
  toNormal(gradient: Vector): number[];
}

export interface Projection {
  next: number[];
  /** The Lagrange multiplier of each constraint, for the objective |z - target|² / 2. */
  multipliers: number[];
}

/** A bound or a linearised constraint in the coordinates z. `length` is that of its normal before normalising. */
interface Wall extends HalfSpace {
  length: number;
  bound?: { variable: number; value: number };
  constraint?: number;
}

const MAX_CORRECTIONS = 10;

/**
 * x + M z for the z nearest to `target` that keeps the bounds, and keeps the constraints, linearised at x, above their
 * `margins`. A variable that reaches a bound is exactly on it.
 */
export function projectLinearised(
  region: Region,
  x: number[],
  metric: Metric,
  target: Vector,
  margins: Vector = [],
): Projection {
  const walls: Wall[] = [];
  const addWall = (gradient: Vector, slack: number, source: Pick<Wall, 'bound' | 'constraint'>): void => {
    const normal = metric.toNormal(gradient);
    const length = norm(normal);
    if (length > 0)
      walls.push({ normal: normal.map((value) => value / length), offset: -slack / length, length, ...source });
  };
  const addBound = (variable: number, value: number, sign: number): void => {
    if (!Number.isFinite(value)) return;
    const gradient = x.map((_, j) => (j === variable ? sign : 0));
    addWall(gradient, sign * (x[variable] - value), { bound: { variable, value } });
  };
  region.lower.forEach((value, j) => addBound(j, value, 1));
  region.upper.forEach((value, j) => addBound(j, value, -1));
  const { values, jacobian } = region.constraints?.(x) ?? { values: [], jacobian: [] };
  values.forEach((value, i) => addWall(jacobian[i], value - (margins[i] ?? 0), { constraint: i }));

  const nearest = leastDistance(target, walls);
  const next = metric.toStep(nearest.point).map((step, j) => x[j] + step);
  const multipliers = values.map(() => 0);
  walls.forEach(({ bound, constraint, length }, k) => {
    if (bound && nearest.touches[k]) next[bound.variable] = bound.value;
    if (constraint !== undefined) multipliers[constraint] = nearest.multipliers[k] / length;
  });
  return { next: clamp(region, next), multipliers };
}

/**
 * A feasible point near `x`, which curvature or rounding may have left just outside the constraints.
 * Undefined if a few second-order corrections do not find one.
 */
export function restoreFeasibility(region: Region, x: number[], metric: Metric): number[] | undefined {
  // A correction would lift variables slightly off their bounds, so first try with those held.
  const { lower, upper } = region;
  const held = {
    ...region,
    lower: lower.map((value, j) => (x[j] === upper[j] ? x[j] : value)),
    upper: upper.map((value, j) => (x[j] === lower[j] ? x[j] : value)),
  };
  return correct(held, x, metric) ?? correct(region, x, metric);
}

/** Newton's method on the violated constraints. */
function correct(region: Region, start: number[], metric: Metric): number[] | undefined {
  if (!region.constraints) return start;
  const origin = start.map(() => 0);
  let x = start;
  let margins: Vector = [];
  for (let attempt = 0; attempt <= MAX_CORRECTIONS; attempt++) {
    const { values, jacobian } = region.constraints(x);
    if (values.every((value) => value >= 0)) return x;
    // Newton nears a convex set from outside, so aim inside by a growing multiple of the rounding error.
    const sizes = x.map(Math.abs);
    margins = values.map((value, i) =>
      value < 0 ? 2 ** attempt * Number.EPSILON * (dot(jacobian[i].map(Math.abs), sizes) - value) : (margins[i] ?? 0),
    );
    x = projectLinearised(region, x, metric, origin, margins).next;
    if (!x.every(Number.isFinite)) break;
  }
  return undefined;
}
