import type { ComplexNumber, Side } from '../primitives.js';
import type { BatchLoop } from './batch-loops.js';
import { forEachUnit } from './units.js';

const norm: BatchLoop<{ rows: number; columns: number }> = (
  { settings: { rows, columns }, operands: [out, x] },
  from,
  to,
  { runs },
) => {
  for (let k = from; k < to; k++) {
    let largest = 0;
    for (let row = 0; row < rows; row++) {
      largest = Math.max(largest, runs.sumOfModuli(x.data, k * x.stride + 2 * row * columns, columns));
    }
    out.data[k] = largest;
  }
};

// Few enough entries that the output stays in the first-level cache while every term is added to it.
const COMBINE_BLOCK = 1024;

/** Parts are runs of entries. `size` is that of the identity, or 0. */
const combine: BatchLoop<{ weights: readonly ComplexNumber[]; identity: ComplexNumber; size: number }> = (
  { settings: { weights, identity, size, parts }, operands: [out, ...terms] },
  from,
  to,
  { runs },
) =>
  forEachUnit(from, to, parts, out.stride / 2, (k, first, end) => {
    for (let start = first; start < end; start += COMBINE_BLOCK) {
      const count = Math.min(COMBINE_BLOCK, end - start);
      const o = k * out.stride + 2 * start;
      for (let t = 0; t < terms.length; t++) {
        const term = terms[t];
        const i = k * term.stride + 2 * start;
        if (t + 1 < terms.length && weights[t][1] === 0 && weights[t + 1][1] === 0) {
          const next = terms[t + 1];
          runs.addTwo(
            out.data,
            o,
            t > 0,
            term.data,
            i,
            weights[t][0],
            next.data,
            k * next.stride + 2 * start,
            weights[t + 1][0],
            count,
          );
          t++;
        } else if (t === 0) runs.setScaled(out.data, o, term.data, i, count, weights[t][0], weights[t][1]);
        else runs.addScaled(out.data, o, term.data, i, count, weights[t][0], weights[t][1]);
      }
    }
    for (let i = Math.ceil(first / (size + 1)); i < size && i * (size + 1) < end; i++) {
      out.data[k * out.stride + 2 * i * (size + 1)] += identity[0];
      out.data[k * out.stride + 2 * i * (size + 1) + 1] += identity[1];
    }
  });

/** Each member of `x` times its own number. Parts are runs of entries. */
const scale: BatchLoop<{ conjugate: boolean }> = (
  { settings: { conjugate, parts }, operands: [out, factors, x] },
  from,
  to,
  { runs },
) =>
  forEachUnit(from, to, parts, out.stride / 2, (k, first, end) => {
    const re = factors.data[k * factors.stride];
    const im = factors.data[k * factors.stride + 1];
    runs.setScaled(
      out.data,
      k * out.stride + 2 * first,
      x.data,
      k * x.stride + 2 * first,
      end - first,
      re,
      conjugate ? -im : im,
    );
  });

/** The indices are the pattern's rows and columns. `count` is the length of the dense operand's other axis. */
export interface SparseSettings {
  rows: number;
  columns: number;
  side: Side;
  count: number;
}

// Rows that are worked on together, so that each entry of the sparse matrix is loaded once for all of them.
const SPARSE_BLOCK = 8;

/** Parts are rows of the result. */
const sparseMultiply: BatchLoop<SparseSettings & { conjugate: boolean }> = (
  { settings, operands: [out, sparse, dense], indices: [row, column] },
  from,
  to,
  { runs },
) => {
  const { rows, columns, side, count, parts, conjugate } = settings;
  const left = side === 'left';
  const entries = {
    values: sparse.data,
    start: 0,
    into: left ? row : column,
    from: left ? column : row,
    sign: conjugate ? -1 : 1,
  };
  const width = left ? count : columns;
  forEachUnit(from, to, parts, left ? rows : count, (k, first, end) => {
    const o = k * out.stride;
    entries.start = k * sparse.stride;
    out.data.fill(0, o + 2 * first * width, o + 2 * end * width);
    if (left) return runs.addSparse(out.data, o, dense.data, k * dense.stride, entries, width, first, end);
    for (let line = first; line < end; line += SPARSE_BLOCK) {
      const [lines, i] = [Math.min(SPARSE_BLOCK, end - line), k * dense.stride + 2 * line * rows];
      runs.addSparseRight(out.data, o + 2 * line * width, dense.data, i, entries, lines, width, rows);
    }
  });
};

/** Parts are entries of the pattern. */
const sampledProduct: BatchLoop<SparseSettings> = (
  { settings, operands: [out, a, b], indices: [row, column] },
  from,
  to,
  { runs },
) => {
  const { rows, columns, side, count, parts } = settings;
  const [entryStep, stepA, stepB, sign] = side === 'left' ? [2 * count, 2, 2, 1] : [2, 2 * rows, 2 * columns, -1];
  forEachUnit(from, to, parts, row.length, (k, first, end) => {
    for (let e = first; e < end; e++) {
      runs.dot(
        out.data,
        k * out.stride + 2 * e,
        a.data,
        k * a.stride + entryStep * row[e],
        stepA,
        b.data,
        k * b.stride + entryStep * column[e],
        stepB,
        count,
        sign,
      );
    }
  });
};

/** Parts are entries of the result. */
const take: BatchLoop<unknown> = ({ settings: { parts }, operands: [out, x], indices: [places] }, from, to, { runs }) =>
  forEachUnit(from, to, parts, places.length, (k, first, end) =>
    runs.gather(
      out.data,
      k * out.stride + 2 * first,
      x.data,
      k * x.stride,
      parts === 1 ? places : places.subarray(first, end),
    ),
  );

const scatter: BatchLoop<unknown> = ({ operands: [out, x], indices: [places] }, from, to, { runs }) => {
  out.data.fill(0, from * out.stride, to * out.stride);
  for (let k = from; k < to; k++) runs.scatter(out.data, k * out.stride, x.data, k * x.stride, places);
};

export const entryLoops = { norm, combine, scale, sparseMultiply, sampledProduct, take, scatter };
