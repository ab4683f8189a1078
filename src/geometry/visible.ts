import { InputError } from '../errors.js';
import { boundsAround, periodicTouchFinder, shiftsOnto, touch, touchFinder, type Bounds } from './bounds.js';
import { boundsOf, cross, difference, dot, endOf, isEllipse, meetings, NEAR, parameterOf } from './curves.js';
import { positionAt, rangesBetween, relativeTo, velocityAt, type Curve, type Point } from './curves.js';

// The painter's rule on exact curves. What shows of a shape is the shape less all that is painted later: later shapes
// with all their periodic copies, and half of its own copies. So no point of the cell is counted twice.

/** A shape in cell coordinates. `first` is the number of its first control point among those of all shapes. */
export interface PlainShape {
  kind: 'polygon' | 'ellipse';
  key: string;
  points: Point[];
  first: number;
}

/** Part of a curve. `sign` is 1 if the region lies on its left, and −1 if on its right. */
export type Piece = { curve: Curve; from: number; to: number; sign: number };

type Copy = { curves: Curve[]; bounds: Bounds };

function copyOf({ kind, points, first }: PlainShape, [du, dv]: Point): Copy {
  const moved = points.map((point, k): Point => (kind === 'ellipse' && k > 0 ? point : [point[0] + du, point[1] + dv]));
  const groups = kind === 'ellipse' ? [[0, 1, 2]] : points.map((_, k) => [k, (k + 1) % points.length]);
  const curves = groups.map((group) => ({ points: group.map((k) => moved[k]), controls: group.map((k) => first + k) }));
  return { curves, bounds: boundsAround(curves.map(boundsOf)) };
}

const boundsAt = (point: Point): Bounds => point.map((each) => [each, each]);

function contains({ curves }: Copy, point: Point): boolean {
  if (isEllipse(curves[0])) return Math.hypot(...relativeTo(curves[0], point)) < 1;
  const crossed = curves.filter(
    ({ points: [a, b] }) =>
      a[1] > point[1] !== b[1] > point[1] && point[0] < a[0] + ((point[1] - a[1]) * (b[0] - a[0])) / (b[1] - a[1]),
  );
  return crossed.length % 2 === 1;
}

function signedArea({ kind, points }: PlainShape): number {
  if (kind === 'ellipse') return Math.PI * cross(points[1], points[2]);
  const spokes = points.map((point) => difference(point, points[0]));
  return spokes.reduce((sum, spoke, k) => sum + cross(spoke, spokes[(k + 1) % spokes.length]) / 2, 0);
}

/** A polygon whose edges cross has no one inside. */
function checkSimple({ kind, key, points }: PlainShape): void {
  if (kind === 'ellipse') return;
  const edges = points.map((point, k) => [point, points[(k + 1) % points.length]]);
  const separates = ([a, b]: Point[], ends: Point[]): boolean => {
    const along = difference(b, a);
    const [first, second] = ends.map((end) => cross(along, difference(end, a)));
    return first * second < 0 && Math.min(first * first, second * second) > NEAR * NEAR * dot(along, along);
  };
  const bounds = edges.map((edge) => boundsAround(edge.map(boundsAt)));
  const touching = touchFinder(bounds);
  edges.forEach((edge, i) => {
    for (const j of touching(bounds[i])) {
      if (j > i + 1 && separates(edge, edges[j]) && separates(edges[j], edge))
        throw new InputError(key, `its edges from the vertices ${i} and ${j} cross`);
    }
  });
}

/** How far to each side of a curve its surroundings are looked at. Edges closer than this coincide. */
const ASIDE = 1e-12;

/** The boundary of the first copy less all the others. Of edges that coincide, the last one counts. */
function boundaryOf(copies: Copy[]): Piece[] {
  const all = copies.flatMap(({ curves }, rank) =>
    curves.map((curve) => ({ curve, rank, bounds: boundsOf(curve), cuts: [] as number[] })),
  );
  const near = all.filter(({ bounds }) => touch(bounds, copies[0].bounds));
  const [curvesAt, copiesAt] = [near, copies].map((list) => touchFinder(list.map(({ bounds }) => bounds)));
  near.forEach((first) => {
    for (const second of curvesAt(first.bounds).map((place) => near[place])) {
      if (second.rank <= first.rank) continue;
      for (const point of meetings(first.curve, second.curve))
        for (const { curve, cuts } of [first, second]) cuts.push(parameterOf(curve, point));
    }
  });
  return near.flatMap(({ curve, rank, cuts }) =>
    rangesBetween(0, endOf(curve), cuts).flatMap(([from, to]) => {
      const [[u, v], [du, dv]] = [positionAt, velocityAt].map((at) => at(curve, (from + to) / 2));
      const ranks = copiesAt(boundsAt([u, v]));
      const [left, right] = [1, -1].map((side) => {
        const step = (side * ASIDE) / Math.hypot(du, dv);
        return ranks.map((each) => contains(copies[each], [u - step * dv, v + step * du]));
      });
      const [showsLeft, showsRight] = [left, right].map((inside) => ranks[inside.lastIndexOf(true)] === 0);
      const isLast = ranks.findLast((_, k) => left[k] !== right[k]) === rank;
      return showsLeft !== showsRight && isLast ? [{ curve, from, to, sign: showsLeft ? 1 : -1 }] : [];
    }),
  );
}

const MOST_CELLS = 10;

function homeCopy(shape: PlainShape): Copy {
  checkSimple(shape);
  const [u, v] = shape.points[0];
  const home = copyOf(shape, [-Math.round(u), -Math.round(v)]);
  if (home.bounds.some(([low, high]) => high - low > MOST_CELLS))
    throw new InputError(shape.key, `spans more than ${MOST_CELLS} cells of the lattice; check the unit`);
  return home;
}

/** For each shape, the boundary of what shows of it. `hand` is −1 if cell coordinates reverse the winding. */
export function visibleBoundaries(shapes: PlainShape[], hand: number): Piece[][] {
  const stated = shapes.map((shape) => copyOf(shape, [0, 0]).bounds);
  const areas = shapes.map(signedArea);
  const isEmpty = (k: number): boolean => Math.abs(areas[k]) < ASIDE * ASIDE;
  const homes = shapes.map(homeCopy);
  const touching = periodicTouchFinder(stated);
  return homes.map((home, k) => {
    const [du, dv] = shapes[k].points[0].map((each) => -Math.round(each));
    const later = touching(home.bounds).flatMap((j) =>
      j < k || isEmpty(j)
        ? []
        : shiftsOnto(home.bounds, stated[j])
            .filter(([u, v]) => j > k || u > du || (u === du && v > dv))
            .map((shift) => copyOf(shapes[j], shift)),
    );
    if (later.length > 0 && !isEmpty(k)) return boundaryOf([home, ...later]);
    // A shape without area can grow, so its edges run as those of a rectangle do.
    const sign = hand * areas[k] < -1e-15 ? -hand : hand;
    return home.curves.map((curve) => ({ curve, from: 0, to: endOf(curve), sign }));
  });
}

/** Returns the number of the shape that shows at a point, or −1. */
export function shapeFinder(shapes: PlainShape[]): (point: Point) => number {
  const copies = shapes.map((shape) => copyOf(shape, [0, 0]));
  const touching = periodicTouchFinder(copies.map(({ bounds }) => bounds));
  return ([u, v]) => {
    const at = boundsAt([u, v]);
    const covers = (k: number): boolean =>
      shiftsOnto(at, copies[k].bounds).some(([du, dv]) => contains(copies[k], [u - du, v - dv]));
    return touching(at).findLast(covers) ?? -1;
  };
}
