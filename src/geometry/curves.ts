// Plain plane geometry on today's values, in cell coordinates.

export type Point = readonly [u: number, v: number];

/** A segment from a to b for 0 ≤ t ≤ 1, or the ellipse c + a·cos t + b·sin t for 0 ≤ t ≤ 2π. */
export interface Curve {
  /** [a, b] or [c, a, b] */
  points: Point[];
  /** Where they stand among the control points of all shapes. */
  controls: number[];
}

export const isEllipse = ({ points }: Curve): boolean => points.length === 3;
export const endOf = (curve: Curve): number => (isEllipse(curve) ? 2 * Math.PI : 1);

export const difference = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];
export const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];
export const dot = (a: readonly number[], b: readonly number[]): number => a[0] * b[0] + a[1] * b[1];

function weighted(points: Point[], weights: number[]): Point {
  const along = (axis: number): number => points.reduce((sum, point, k) => sum + weights[k] * point[axis], 0);
  return [along(0), along(1)];
}

/** The share of each control point in the position at t. */
export const weightsAt = (curve: Curve, t: number): number[] =>
  isEllipse(curve) ? [1, Math.cos(t), Math.sin(t)] : [1 - t, t];

export const positionAt = (curve: Curve, t: number): Point => weighted(curve.points, weightsAt(curve, t));

export const velocityAt = (curve: Curve, t: number): Point =>
  weighted(curve.points, isEllipse(curve) ? [0, -Math.sin(t), Math.cos(t)] : [-1, 1]);

/** The largest speed along each axis. */
export function speedsOf(curve: Curve): number[] {
  const [first, second, third] = curve.points;
  return [0, 1].map((axis) => (third ? Math.hypot(second[axis], third[axis]) : Math.abs(second[axis] - first[axis])));
}

/** The least and the largest coordinate along each axis. */
export function boundsOf(curve: Curve): number[][] {
  const [a, b] = curve.points;
  return speedsOf(curve).map((reach, axis) =>
    isEllipse(curve) ? [a[axis] - reach, a[axis] + reach] : [Math.min(a[axis], b[axis]), Math.max(a[axis], b[axis])],
  );
}

/** A point in the coordinates in which the ellipse is the unit circle. */
export function relativeTo({ points: [center, a, b] }: Curve, point: Point): Point {
  const offset = difference(point, center);
  return [cross(offset, b) / cross(a, b), cross(a, offset) / cross(a, b)];
}

/** The t of the curve's point that is nearest; for a segment it may lie beyond the ends. */
export function parameterOf(curve: Curve, point: Point): number {
  if (isEllipse(curve)) {
    const [x, y] = relativeTo(curve, point);
    return (Math.atan2(y, x) + 2 * Math.PI) % (2 * Math.PI);
  }
  const along = velocityAt(curve, 0);
  return dot(difference(point, curve.points[0]), along) / dot(along, along);
}

/** Curves this close may touch. Cutting a curve where nothing happens does no harm. */
export const NEAR = 1e-9;

function ofSegments(first: Curve, second: Curve): Point[] {
  const ends = [first, second].flatMap((curve, k) =>
    [second, first][k].points.filter(
      (end) => Math.hypot(...difference(end, positionAt(curve, parameterOf(curve, end)))) < NEAR,
    ),
  );
  const [a, b] = [first, second].map((curve) => velocityAt(curve, 0));
  const gap = difference(second.points[0], first.points[0]);
  const [s, t] = [cross(gap, b) / cross(a, b), cross(gap, a) / cross(a, b)];
  return s > 0 && s < 1 && t > 0 && t < 1 ? [...ends, positionAt(first, s)] : ends;
}

function ofSegmentAndEllipse(segment: Curve, ellipse: Curve): Point[] {
  const [start, end] = segment.points.map((point) => relativeTo(ellipse, point));
  const along = difference(end, start);
  const nearest = -dot(start, along) / dot(along, along);
  const depth = 1 - cross(start, along) ** 2 / dot(along, along);
  const half = Math.sqrt(depth / dot(along, along));
  return [nearest - half, nearest + half, Math.abs(depth) < NEAR ? nearest : NaN]
    .filter((t) => t > -NEAR && t < 1 + NEAR)
    .map((t) => positionAt(segment, t));
}

/** A zero of `f` between each pair of neighbouring `places` at which its sign differs. */
function zerosBetween(f: (t: number) => number, places: number[]): number[] {
  return places.slice(1).flatMap((end, k) => {
    let [low, high] = [places[k], end];
    const startsBelow = f(low) < 0;
    if (startsBelow === f(high) < 0) return [];
    for (let step = 0; step < 55; step++) {
      const middle = (low + high) / 2;
      [low, high] = f(middle) < 0 === startsBelow ? [middle, high] : [low, middle];
    }
    return [low];
  });
}

// The samples start at an odd angle, so that none falls on an axis of symmetry.
const SAMPLES = Array.from({ length: 65 }, (_, k) => 0.0123 + (k * Math.PI) / 32);

function ofEllipses(first: Curve, second: Curve): Point[] {
  // `excess` is a trigonometric polynomial of degree 2, so it has one zero at most between two of its turning points.
  const inside = (t: number): Point => relativeTo(second, positionAt(first, t));
  const excess = (t: number): number => dot(inside(t), inside(t)) - 1;
  const slope = (t: number): number => dot(inside(t), difference(inside(t + Math.PI / 2), inside(t - Math.PI / 2)));
  const turns = zerosBetween(slope, SAMPLES);
  const zeros = zerosBetween(excess, [SAMPLES[0], ...turns, SAMPLES.at(-1)!]);
  return [...zeros, ...turns.filter((t) => Math.abs(excess(t)) < NEAR)].map((t) => positionAt(first, t));
}

/** The points where two curves cross or touch. */
export function meetings(first: Curve, second: Curve): Point[] {
  if (isEllipse(first)) return isEllipse(second) ? ofEllipses(first, second) : ofSegmentAndEllipse(second, first);
  return isEllipse(second) ? ofSegmentAndEllipse(first, second) : ofSegments(first, second);
}

/** Where the curve's coordinate along `axis` equals `level`. */
export function crossingsOf(curve: Curve, axis: number, level: number): number[] {
  const [first, second, third] = curve.points.map((point) => point[axis]);
  if (!isEllipse(curve)) return [(level - first) / (second - first)];
  const spread = Math.acos((level - first) / Math.hypot(second, third));
  return [-spread, spread].map((angle) => (Math.atan2(third, second) + angle + 4 * Math.PI) % (2 * Math.PI));
}

/** The ranges into which `cuts` divide from < t < to. Those outside it, and NaN, are ignored. */
export function rangesBetween(from: number, to: number, cuts: number[]): [from: number, to: number][] {
  const ends = [from, ...new Set(cuts.filter((t) => t > from && t < to).sort((a, b) => a - b)), to];
  return ends.slice(1).map((end, k) => [ends[k], end]);
}
