import { InputError } from '../errors.js';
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

type Copy = { curves: Curve[]; bounds: number[][] };

function copyOf({ kind, points, first }: PlainShape, [du, dv]: Point): Copy {
  const moved = points.map((point, k): Point => (kind === 'ellipse' && k > 0 ? point : [point[0] + du, point[1] + dv]));
  const groups = kind === 'ellipse' ? [[0, 1, 2]] : points.map((_, k) => [k, (k + 1) % points.length]);
  const curves = groups.map((group) => ({ points: group.map((k) => moved[k]), controls: group.map((k) => first + k) }));
  const all = curves.map(boundsOf);
  const bounds = [0, 1].map((axis) => [
    Math.min(...all.map((each) => each[axis][0])),
    Math.max(...all.map((each) => each[axis][1])),
  ]);
  return { curves, bounds };
}

const touch = (a: number[][], b: number[][]): boolean =>
  a.every(([low, high], axis) => low < b[axis][1] + NEAR && b[axis][0] < high + NEAR);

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
  edges.forEach((edge, i) => {
    for (let j = i + 2; j < edges.length; j++) {
      if (separates(edge, edges[j]) && separates(edges[j], edge))
        throw new InputError(key, `its edges from the vertices ${i} and ${j} cross`);
    }
  });
}

/** The shifts by whole cells that bring `bounds` in touch with `target`. */
function shiftsOnto(target: number[][], bounds: number[][]): Point[] {
  const [us, vs] = target.map(([low, high], axis) => {
    const first = Math.ceil(low - bounds[axis][1] - NEAR);
    return Array.from({ length: Math.floor(high - bounds[axis][0] + NEAR) - first + 1 }, (_, k) => first + k);
  });
  return us.flatMap((u) => vs.map((v): Point => [u, v]));
}

/** How far to each side of a curve its surroundings are looked at. Edges closer than this coincide. */
const ASIDE = 1e-12;

/** The boundary of the first copy less all the others. Of edges that coincide, the last one counts. */
function boundaryOf(copies: Copy[]): Piece[] {
  const all = copies.flatMap(({ curves }, rank) =>
    curves.map((curve) => ({ curve, rank, bounds: boundsOf(curve), cuts: [] as number[] })),
  );
  const near = all.filter(({ bounds }) => touch(bounds, copies[0].bounds));
  near.forEach((first, i) => {
    for (const second of near.slice(i + 1)) {
      if (first.rank === second.rank || !touch(first.bounds, second.bounds)) continue;
      for (const point of meetings(first.curve, second.curve))
        for (const { curve, cuts } of [first, second]) cuts.push(parameterOf(curve, point));
    }
  });
  return near.flatMap(({ curve, rank, cuts }) =>
    rangesBetween(0, endOf(curve), cuts).flatMap(([from, to]) => {
      const [[u, v], [du, dv]] = [positionAt, velocityAt].map((at) => at(curve, (from + to) / 2));
      const [left, right] = [1, -1].map((side) => {
        const step = (side * ASIDE) / Math.hypot(du, dv);
        return copies.map((copy) => contains(copy, [u - step * dv, v + step * du]));
      });
      const [showsLeft, showsRight] = [left, right].map((inside) => inside.lastIndexOf(true) === 0);
      const isLast = left.findLastIndex((inside, k) => inside !== right[k]) === rank;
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
  return shapes.map(homeCopy).map((home, k) => {
    const [du, dv] = shapes[k].points[0].map((each) => -Math.round(each));
    const later = shapes.flatMap((shape, j) =>
      j < k || isEmpty(j)
        ? []
        : shiftsOnto(home.bounds, stated[j])
            .filter(([u, v]) => j > k || u > du || (u === du && v > dv))
            .map((shift) => copyOf(shape, shift)),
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
  return ([u, v]) =>
    copies.findLastIndex((copy) =>
      shiftsOnto(
        [
          [u, u],
          [v, v],
        ],
        copy.bounds,
      ).some(([du, dv]) => contains(copy, [u - du, v - dv])),
    );
}
