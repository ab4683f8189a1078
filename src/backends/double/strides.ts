import { runsFor } from './schedule.js';

/** Row-major strides of `shape`, padded to `rank` axes, with 0 along axes of length 1 so that they broadcast. */
export function stridesOf(shape: readonly number[], rank = shape.length): number[] {
  const strides = new Array<number>(rank).fill(0);
  for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) {
    if (shape[axis] !== 1) strides[axis + rank - shape.length] = stride;
  }
  return strides;
}

/** Handles `count` entries of three arrays, starting at the offsets `a`, `b`, `c` and moving by their steps. */
export type Run = (count: number, a: number, stepA: number, b: number, stepB: number, c: number, stepC: number) => void;

/** Visits every index of `shape` in up to three strided arrays, in runs as long as their layouts allow. */
export function forEachRun(shape: readonly number[], strides: readonly number[][], run: Run): void {
  if (shape.includes(0)) return;
  const [stridesA, stridesB, stridesC = stridesB] = strides;
  const axes: { length: number; a: number; b: number; c: number }[] = [];
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    if (shape[axis] === 1) continue;
    const next = { length: shape[axis], a: stridesA[axis], b: stridesB[axis], c: stridesC[axis] };
    const inner = axes.at(-1);
    const continues =
      inner &&
      next.a === inner.a * inner.length &&
      next.b === inner.b * inner.length &&
      next.c === inner.c * inner.length;
    if (continues) inner.length *= next.length;
    else axes.push(next);
  }
  const inner = axes[0] ?? { length: 1, a: 0, b: 0, c: 0 };
  const visit = (level: number, a: number, b: number, c: number): void => {
    const axis = axes[level];
    for (let i = 0; i < axis.length; i++, a += axis.a, b += axis.b, c += axis.c) {
      if (level === 1) run(inner.length, a, inner.a, b, inner.b, c, inner.c);
      else visit(level - 1, a, b, c);
    }
  };
  if (axes.length > 1) visit(axes.length - 1, 0, 0, 0);
  else run(inner.length, 0, inner.a, 0, inner.b, 0, inner.c);
}

export interface Window {
  values: Float64Array;
  strides: number[];
  offset?: number;
}

export function copyWindow(shape: readonly number[], from: Window, to: Window): void {
  // The last axes, as far as they are without gaps on both sides, are one row.
  let [rank, width] = [shape.length, 1];
  while (rank > 0 && (shape[rank - 1] === 1 || (from.strides[rank - 1] === width && to.strides[rank - 1] === width))) {
    width *= shape[--rank];
  }
  const runs = runsFor(from.values, to.values);
  forEachRun(shape.slice(0, rank), [from.strides, to.strides], (rows, i, stepX, o, stepY) =>
    runs.copyRows(to.values, (to.offset ?? 0) + o, stepY, from.values, (from.offset ?? 0) + i, stepX, rows, width),
  );
}
