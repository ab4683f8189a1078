import type { ComplexNumber, Side } from '../primitives.js';
import type { BatchLoop } from './batch-loops.js';
import { forEachUnit } from './units.js';

const norm: BatchLoop<{ rows: number; columns: number }> = (
  { settings, operands: [out, { data, stride }] },
  from,
  to,
) => {
  for (let k = from; k < to; k++) {
    let largest = 0;
    for (let row = 0, i = k * stride; row < settings.rows; row++) {
      let [re, im] = [0, 0];
      for (const end = i + 2 * settings.columns; i < end; i += 2) {
        re += Math.abs(data[i]);
        im += Math.abs(data[i + 1]);
      }
      largest = Math.max(largest, re + im);
    }
    out.data[k] = largest;
  }
};

/** y += (re + i·im)·x over `count` doubles. */
function addScaled(
  y: Float64Array,
  o: number,
  x: Float64Array,
  i: number,
  count: number,
  re: number,
  im: number,
): void {
  for (const end = o + count; o < end; o += 2, i += 2) {
    const xr = x[i];
    const xi = x[i + 1];
    y[o] += re * xr - im * xi;
    y[o + 1] += re * xi + im * xr;
  }
}

/** y = (re + i·im)·x over `count` doubles. */
function setScaled(
  y: Float64Array,
  o: number,
  x: Float64Array,
  i: number,
  count: number,
  re: number,
  im: number,
): void {
  for (const end = o + count; o < end; o += 2, i += 2) {
    const xr = x[i];
    const xi = x[i + 1];
    y[o] = re * xr - im * xi;
    y[o + 1] = re * xi + im * xr;
  }
}

// Few enough entries that the output stays in the first-level cache while every term is added to it.
const COMBINE_BLOCK = 1024;

/** y = keep·y + a·A + b·B, with real weights. Two terms in one pass halve the loads and stores of y. */
function addTwo(
  y: Float64Array,
  o: number,
  count: number,
  keep: boolean,
  A: Float64Array,
  i: number,
  a: number,
  B: Float64Array,
  j: number,
  b: number,
): void {
  const end = o + count;
  if (keep) {
    for (; o < end; o += 2, i += 2, j += 2) {
      y[o] += a * A[i] + b * B[j];
      y[o + 1] += a * A[i + 1] + b * B[j + 1];
    }
  } else {
    for (; o < end; o += 2, i += 2, j += 2) {
      y[o] = a * A[i] + b * B[j];
      y[o + 1] = a * A[i + 1] + b * B[j + 1];
    }
  }
}

/** Parts are runs of entries. `size` is that of the identity, or 0. */
const combine: BatchLoop<{ weights: readonly ComplexNumber[]; identity: ComplexNumber; size: number }> = (
  { settings: { weights, identity, size, parts }, operands: [out, ...terms] },
  from,
  to,
) =>
  forEachUnit(from, to, parts, out.stride / 2, (k, first, end) => {
    const o = k * out.stride;
    for (let start = 2 * first; start < 2 * end; start += 2 * COMBINE_BLOCK) {
      const count = Math.min(2 * COMBINE_BLOCK, 2 * end - start);
      for (let t = 0; t < terms.length; t++) {
        const { data, stride } = terms[t];
        if (t + 1 < terms.length && weights[t][1] === 0 && weights[t + 1][1] === 0) {
          const next = terms[t + 1];
          addTwo(
            out.data,
            o + start,
            count,
            t > 0,
            data,
            k * stride + start,
            weights[t][0],
            next.data,
            k * next.stride + start,
            weights[t + 1][0],
          );
          t++;
        } else if (t === 0)
          setScaled(out.data, o + start, data, k * stride + start, count, weights[t][0], weights[t][1]);
        else addScaled(out.data, o + start, data, k * stride + start, count, weights[t][0], weights[t][1]);
      }
    }
    for (let i = Math.ceil(first / (size + 1)); i < size && i * (size + 1) < end; i++) {
      out.data[o + 2 * i * (size + 1)] += identity[0];
      out.data[o + 2 * i * (size + 1) + 1] += identity[1];
    }
  });

/** Each member of `x` times its own number. Parts are runs of entries. */
const scale: BatchLoop<{ conjugate: boolean }> = (
  { settings: { conjugate, parts }, operands: [out, factors, x] },
  from,
  to,
) =>
  forEachUnit(from, to, parts, out.stride / 2, (k, first, end) => {
    const [re, im] = [factors.data[k * factors.stride], factors.data[k * factors.stride + 1]];
    setScaled(
      out.data,
      k * out.stride + 2 * first,
      x.data,
      k * x.stride + 2 * first,
      2 * (end - first),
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

/** Parts are rows of the result. */
const sparseMultiply: BatchLoop<SparseSettings & { conjugate: boolean }> = (
  { settings, operands: [out, sparse, dense], indices: [row, column] },
  from,
  to,
) => {
  const { rows, columns, side, count, parts } = settings;
  const [y, s, x] = [out.data, sparse.data, dense.data];
  const sign = settings.conjugate ? -1 : 1;
  const width = 2 * (side === 'left' ? count : columns);
  forEachUnit(from, to, parts, side === 'left' ? rows : count, (k, first, end) => {
    const [y0, s0, x0] = [k * out.stride, k * sparse.stride, k * dense.stride];
    y.fill(0, y0 + first * width, y0 + end * width);
    if (side === 'left') {
      for (let e = 0; e < row.length; e++) {
        if (row[e] < first || row[e] >= end) continue;
        addScaled(y, y0 + width * row[e], x, x0 + width * column[e], width, s[s0 + 2 * e], sign * s[s0 + 2 * e + 1]);
      }
      return;
    }
    for (let line = first; line < end; line++) {
      for (let e = 0; e < row.length; e++) {
        const i = x0 + 2 * (line * rows + row[e]);
        const o = y0 + line * width + 2 * column[e];
        const re = s[s0 + 2 * e];
        const im = sign * s[s0 + 2 * e + 1];
        y[o] += re * x[i] - im * x[i + 1];
        y[o + 1] += re * x[i + 1] + im * x[i];
      }
    }
  });
};

/** Parts are entries of the pattern. */
const sampledProduct: BatchLoop<SparseSettings> = (
  { settings, operands: [out, one, other], indices: [row, column] },
  from,
  to,
) => {
  const { rows, columns, side, count, parts } = settings;
  const [a, b] = [one.data, other.data];
  const left = side === 'left';
  const [entryStep, stepA, stepB] = left ? [2 * count, 2, 2] : [2, 2 * rows, 2 * columns];
  forEachUnit(from, to, parts, row.length, (k, first, end) => {
    for (let e = first; e < end; e++) {
      let i = k * one.stride + entryStep * row[e];
      let j = k * other.stride + entryStep * column[e];
      let re = 0;
      let im = 0;
      for (let line = 0; line < count; line++, i += stepA, j += stepB) {
        re += a[i] * b[j] + a[i + 1] * b[j + 1];
        im += a[i + 1] * b[j] - a[i] * b[j + 1];
      }
      out.data[k * out.stride + 2 * e] = re;
      out.data[k * out.stride + 2 * e + 1] = left ? im : -im;
    }
  });
};

/** Parts are entries of the result. */
const take: BatchLoop<unknown> = ({ settings: { parts }, operands: [out, x], indices: [places] }, from, to) =>
  forEachUnit(from, to, parts, places.length, (k, first, end) => {
    const [y, source, start] = [out.data, x.data, k * x.stride];
    for (let e = first, o = k * out.stride + 2 * first; e < end; e++, o += 2) {
      const place = places[e];
      y[o] = place < 0 ? 0 : source[start + 2 * place];
      y[o + 1] = place < 0 ? 0 : source[start + 2 * place + 1];
    }
  });

const scatter: BatchLoop<unknown> = ({ operands: [out, x], indices: [places] }, from, to) => {
  const [y, source] = [out.data, x.data];
  y.fill(0, from * out.stride, to * out.stride);
  for (let k = from; k < to; k++) {
    for (let e = 0, i = k * x.stride; e < places.length; e++, i += 2) {
      if (places[e] < 0) continue;
      const o = k * out.stride + 2 * places[e];
      y[o] += source[i];
      y[o + 1] += source[i + 1];
    }
  }
};

export const entryLoops = { norm, combine, scale, sparseMultiply, sampledProduct, take, scatter };
