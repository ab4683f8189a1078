import type { MatrixView, ProductShape } from '../kernel-set.js';

type Doubles = Float64Array;

/** Some entries of a sparse matrix: entry k, at values[start + 2k], takes line from[k] to line into[k]. */
export interface SparseEntries {
  values: Doubles;
  start: number;
  into: Int32Array;
  from: Int32Array;
  /** −1 conjugates the values. */
  sign: number;
}

/**
 * The inner loops of the O(n²) kernels. Each array is followed by an offset in doubles, and `count` is in complex
 * entries. `plainRuns` works on any array; the SIMD version, several times faster, only on the shared memory.
 */
export interface Runs {
  /** y = (re + i·im)·x */
  setScaled(y: Doubles, o: number, x: Doubles, i: number, count: number, re: number, im: number): void;
  /** y += (re + i·im)·x */
  addScaled(y: Doubles, o: number, x: Doubles, i: number, count: number, re: number, im: number): void;
  /** y = a·x + b·z, added to y if `keep`. Two terms in one pass halve the loads and stores of y. */
  addTwo(
    y: Doubles,
    o: number,
    keep: boolean,
    x: Doubles,
    i: number,
    a: number,
    z: Doubles,
    j: number,
    b: number,
    count: number,
  ): void;
  /** Σ |re| + |im| */
  sumOfModuli(x: Doubles, i: number, count: number): number;
  /** The steps and the width count doubles. */
  copyRows(
    y: Doubles,
    o: number,
    stepY: number,
    x: Doubles,
    i: number,
    stepX: number,
    rows: number,
    width: number,
  ): void;
  /** y[k] = x[places[k]], or 0 for −1. */
  gather(y: Doubles, o: number, x: Doubles, i: number, places: Int32Array): void;
  /** y[places[k]] += x[k], except for −1. */
  scatter(y: Doubles, o: number, x: Doubles, i: number, places: Int32Array): void;
  /** y += S·x for lines of `width` entries, on the lines first ≤ line < end of y. */
  addSparse(
    y: Doubles,
    o: number,
    x: Doubles,
    i: number,
    entries: SparseEntries,
    width: number,
    first: number,
    end: number,
  ): void;
  /** y += x·S on `lines` rows, whose lengths are `widthY` and `widthX`. */
  addSparseRight(
    y: Doubles,
    o: number,
    x: Doubles,
    i: number,
    entries: SparseEntries,
    lines: number,
    widthY: number,
    widthX: number,
  ): void;
  /** In each of `lines` lines, swaps item i with item pivots[i], for `size` items of `width` entries. */
  interchange(y: MatrixView, pivots: MatrixView, size: number, lines: number, width: number, forward: boolean): void;
  /** y = Σ a·conj(b), conjugated if `sign` is −1. The steps count doubles. */
  dot(
    y: Doubles,
    o: number,
    a: Doubles,
    i: number,
    stepA: number,
    b: Doubles,
    j: number,
    stepB: number,
    count: number,
    sign: number,
  ): void;
  /** Y = A·X for a small A and a few columns, where a call into a library costs more than the arithmetic. */
  thinProduct?(y: MatrixView, a: MatrixView, x: MatrixView, shape: ProductShape): void;
  /** Likewise, the two triangular solves for a few columns, from LAPACK's factors of the transposed matrix. */
  substitute?(y: MatrixView, lu: MatrixView, size: number, columns: number): void;
}

export const plainRuns: Runs = {
  setScaled(y, o, x, i, count, re, im) {
    y.fill(0, o, o + 2 * count);
    plainRuns.addScaled(y, o, x, i, count, re, im);
  },
  addScaled(y, o, x, i, count, re, im) {
    for (const end = o + 2 * count; o < end; o += 2, i += 2) {
      y[o] += re * x[i] - im * x[i + 1];
      y[o + 1] += re * x[i + 1] + im * x[i];
    }
  },
  addTwo(y, o, keep, x, i, a, z, j, b, count) {
    for (const end = o + 2 * count; o < end; o++) y[o] = (keep ? y[o] : 0) + (a * x[i++] + b * z[j++]);
  },
  sumOfModuli(x, i, count) {
    let sum = 0;
    for (const end = i + 2 * count; i < end; i++) sum += Math.abs(x[i]);
    return sum;
  },
  copyRows(y, o, stepY, x, i, stepX, rows, width) {
    for (; rows > 0; rows--, o += stepY, i += stepX) {
      if (width > 32) y.set(x.subarray(i, i + width), o);
      else for (let k = 0; k < width; k++) y[o + k] = x[i + k];
    }
  },
  gather(y, o, x, i, places) {
    for (let k = 0; k < places.length; k++) {
      y[o + 2 * k] = places[k] < 0 ? 0 : x[i + 2 * places[k]];
      y[o + 2 * k + 1] = places[k] < 0 ? 0 : x[i + 2 * places[k] + 1];
    }
  },
  scatter(y, o, x, i, places) {
    for (let k = 0; k < places.length; k++) {
      if (places[k] < 0) continue;
      y[o + 2 * places[k]] += x[i + 2 * k];
      y[o + 2 * places[k] + 1] += x[i + 2 * k + 1];
    }
  },
  addSparse(y, o, x, i, { values, start, into, from, sign }, width, first, end) {
    for (let k = 0; k < into.length; k++) {
      if (into[k] < first || into[k] >= end) continue;
      plainRuns.addScaled(
        y,
        o + 2 * width * into[k],
        x,
        i + 2 * width * from[k],
        width,
        values[start + 2 * k],
        sign * values[start + 2 * k + 1],
      );
    }
  },
  addSparseRight(y, o, x, i, entries, lines, widthY, widthX) {
    for (let line = 0; line < lines; line++)
      plainRuns.addSparse(y, o + 2 * line * widthY, x, i + 2 * line * widthX, entries, 1, 0, widthY);
  },
  interchange({ data, offset }, pivots, size, lines, width, forward) {
    for (; lines > 0; lines--, offset += 2 * size * width) {
      for (let step = 0; step < size; step++) {
        const i = forward ? step : size - 1 - step;
        let [p, q] = [offset + 2 * i * width, offset + 2 * pivots.data[pivots.offset + i] * width];
        for (const end = p === q ? p : p + 2 * width; p < end; p++, q++) {
          const held = data[p];
          data[p] = data[q];
          data[q] = held;
        }
      }
    }
  },
  dot(y, o, a, i, stepA, b, j, stepB, count, sign) {
    let [re, im] = [0, 0];
    for (; count > 0; count--, i += stepA, j += stepB) {
      re += a[i] * b[j] + a[i + 1] * b[j + 1];
      im += a[i + 1] * b[j] - a[i] * b[j + 1];
    }
    y[o] = re;
    y[o + 1] = sign * im;
  },
};
