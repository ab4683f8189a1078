import { NEAR, type Point } from './curves.js';

// Bounding boxes, and a hierarchy of them that finds a shape's neighbours without looking at all the others.

/** The least and the largest coordinate along each axis. */
export type Bounds = number[][];

/** Returns the places, in rising order, of those in a list that touch `target`. */
export type TouchFinder = (target: Bounds) => number[];

export const touch = (a: Bounds, b: Bounds): boolean =>
  a.every(([low, high], axis) => low < b[axis][1] + NEAR && b[axis][0] < high + NEAR);

export const boundsAround = (all: Bounds[]): Bounds =>
  [0, 1].map((axis) => [
    all.reduce((least, each) => Math.min(least, each[axis][0]), Infinity),
    all.reduce((most, each) => Math.max(most, each[axis][1]), -Infinity),
  ]);

/** The shifts by whole cells that bring `bounds` in touch with `target`. */
export function shiftsOnto(target: Bounds, bounds: Bounds): Point[] {
  const [us, vs] = target.map(([low, high], axis) => {
    const first = Math.ceil(low - bounds[axis][1] - NEAR);
    return Array.from({ length: Math.floor(high - bounds[axis][0] + NEAR) - first + 1 }, (_, k) => first + k);
  });
  return us.flatMap((u) => vs.map((v): Point => [u, v]));
}

type Node = { bounds: Bounds; places: number[]; halves?: Node[] };

const MOST_IN_A_LEAF = 8;

export function touchFinder(all: Bounds[]): TouchFinder {
  const middles = [0, 1].map((axis) => all.map((bounds) => (bounds[axis][0] + bounds[axis][1]) / 2));
  const nodeOf = (places: number[], axis: number): Node => {
    const bounds = boundsAround(places.map((place) => all[place]));
    if (places.length <= MOST_IN_A_LEAF) return { bounds, places };
    places.sort((a, b) => middles[axis][a] - middles[axis][b]);
    const halves = [places.slice(0, places.length >> 1), places.slice(places.length >> 1)];
    return { bounds, places: [], halves: halves.map((half) => nodeOf(half, 1 - axis)) };
  };
  const root = nodeOf([...all.keys()], 0);
  return (target) => {
    const found: number[] = [];
    const visit = ({ bounds, places, halves }: Node): void => {
      if (!touch(bounds, target)) return;
      for (const place of places) if (touch(all[place], target)) found.push(place);
      halves?.forEach(visit);
    };
    visit(root);
    return found.sort((a, b) => a - b);
  };
}

const moved = (bounds: Bounds, by: readonly number[]): Bounds =>
  bounds.map((ends, axis) => ends.map((end) => end - by[axis]));

/** The same for boxes that repeat in every cell. */
export function periodicTouchFinder(all: Bounds[]): TouchFinder {
  const homes = all.map((bounds) =>
    moved(
      bounds,
      bounds.map(([low, high]) => Math.round((low + high) / 2)),
    ),
  );
  const [around, touching] = [boundsAround(homes), touchFinder(homes)];
  return (target) =>
    [...new Set(shiftsOnto(target, around).flatMap((shift) => touching(moved(target, shift))))].sort((a, b) => a - b);
}
