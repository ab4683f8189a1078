import type { KernelSet, MatrixView, ProductShape, SolveShape } from '../kernel-set.js';
import type { ComplexNumber, Side, SparsePattern } from '../primitives.js';
import { tinyKernels } from './tiny.js';

/** The matrices of a batch: member k starts at k·stride, and a stride of 0 shares one matrix. */
export interface Operand {
  data: Float64Array;
  stride: number;
}

/** Computes the members from ≤ k < to. The first operand is the output. Returns false if a member has no result. */
export type BatchLoop<Settings> = (
  settings: Settings,
  operands: Operand[],
  from: number,
  to: number,
  kernels: () => KernelSet,
) => boolean | void;

const member = ({ data, stride }: Operand, k: number): MatrixView => ({ data, offset: k * stride });

function copyMember(source: Operand, target: Operand, k: number, length: number): void {
  target.data.set(source.data.subarray(k * source.stride, k * source.stride + length), k * target.stride);
}

const multiply: BatchLoop<ProductShape> = (shape, [c, a, b], from, to, kernels) => {
  const set = shape.rows * shape.inner * shape.columns <= 32 ? tinyKernels : kernels();
  for (let k = from; k < to; k++) set.multiply(shape, member(a, k), member(b, k), member(c, k));
};

const multiplyRealParts: BatchLoop<ProductShape> = (shape, [c, a, b], from, to, kernels) => {
  const { rows, inner, columns } = shape;
  const [sizeA, sizeB, sizeC] = [rows * inner, inner * columns, rows * columns];
  const data = new Float64Array(sizeA + sizeB);
  for (let k = from; k < to; k++) {
    for (let i = 0, at = k * a.stride; i < sizeA; i++, at += 2) data[i] = a.data[at];
    for (let i = 0, at = k * b.stride; i < sizeB; i++, at += 2) data[sizeA + i] = b.data[at];
    kernels().multiplyReal(shape, { data, offset: 0 }, { data, offset: sizeA }, member(c, k));
    // Spread out in place, from the end.
    for (let i = sizeC - 1, start = k * c.stride; i >= 0; i--) {
      c.data[start + 2 * i] = c.data[start + i];
      c.data[start + 2 * i + 1] = 0;
    }
  }
};

const factor: BatchLoop<{ size: number }> = ({ size }, [lu, a], from, to, kernels) => {
  const set = size <= 2 ? tinyKernels : kernels();
  for (let k = from; k < to; k++) {
    copyMember(a, lu, k, 2 * size * size);
    if (!set.factor(size, member(lu, k))) return false;
  }
  return true;
};

const solve: BatchLoop<SolveShape> = (shape, [x, lu, b], from, to, kernels) => {
  const set = shape.size <= 2 ? tinyKernels : kernels();
  for (let k = from; k < to; k++) {
    copyMember(b, x, k, x.stride);
    set.solve(shape, member(lu, k), member(x, k));
  }
};

const eig: BatchLoop<{ size: number }> = ({ size }, [vectors, values, a], from, to, kernels) => {
  for (let k = from; k < to; k++) {
    if (!kernels().eig(size, member(a, k), member(values, k), member(vectors, k))) return false;
  }
  return true;
};

const norm: BatchLoop<{ rows: number; columns: number }> = ({ rows, columns }, [out, { data, stride }], from, to) => {
  for (let k = from; k < to; k++) {
    let largest = 0;
    for (let row = 0, i = k * stride; row < rows; row++) {
      let sum = 0;
      for (const end = i + 2 * columns; i < end; i += 2) sum += Math.abs(data[i]) + Math.abs(data[i + 1]);
      largest = Math.max(largest, sum);
    }
    out.data[k] = largest;
  }
};

/** out += (re + i·im)·x over `count` doubles. */
function addScaled(
  out: Float64Array,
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
    out[o] += re * xr - im * xi;
    out[o + 1] += re * xi + im * xr;
  }
}

// Few enough doubles that the output stays in the first-level cache while every term is added to it.
const COMBINE_BLOCK = 2048;

const combine: BatchLoop<{ weights: readonly ComplexNumber[]; identity: ComplexNumber; size: number }> = (
  { weights, identity, size },
  [out, ...terms],
  from,
  to,
) => {
  for (let k = from; k < to; k++) {
    for (let start = 0; start < out.stride; start += COMBINE_BLOCK) {
      const count = Math.min(COMBINE_BLOCK, out.stride - start);
      const o = k * out.stride + start;
      out.data.fill(0, o, o + count);
      terms.forEach(({ data, stride }, t) => addScaled(out.data, o, data, k * stride + start, count, ...weights[t]));
    }
    for (let i = 0; i < size; i++) {
      out.data[k * out.stride + 2 * i * (size + 1)] += identity[0];
      out.data[k * out.stride + 2 * i * (size + 1) + 1] += identity[1];
    }
  }
};

/** `count` is the length of the dense operand's other axis. */
export interface SparseSettings {
  pattern: SparsePattern;
  side: Side;
  count: number;
}

const sparseMultiply: BatchLoop<SparseSettings & { conjugate: boolean }> = (
  settings,
  [out, sparse, dense],
  from,
  to,
) => {
  const { pattern, side, count } = settings;
  const { rows, columns, row, column } = pattern;
  const [y, s, x] = [out.data, sparse.data, dense.data];
  const sign = settings.conjugate ? -1 : 1;
  for (let k = from; k < to; k++) {
    const [y0, s0, x0] = [k * out.stride, k * sparse.stride, k * dense.stride];
    y.fill(0, y0, y0 + out.stride);
    if (side === 'left') {
      for (let e = 0; e < row.length; e++) {
        addScaled(
          y,
          y0 + 2 * count * row[e],
          x,
          x0 + 2 * count * column[e],
          2 * count,
          s[s0 + 2 * e],
          sign * s[s0 + 2 * e + 1],
        );
      }
      continue;
    }
    for (let line = 0; line < count; line++) {
      for (let e = 0; e < row.length; e++) {
        const i = x0 + 2 * (line * rows + row[e]);
        const o = y0 + 2 * (line * columns + column[e]);
        const re = s[s0 + 2 * e];
        const im = sign * s[s0 + 2 * e + 1];
        y[o] += re * x[i] - im * x[i + 1];
        y[o + 1] += re * x[i + 1] + im * x[i];
      }
    }
  }
};

const sampledProduct: BatchLoop<SparseSettings> = ({ pattern, side, count }, [out, first, second], from, to) => {
  const { rows, columns, row, column } = pattern;
  const [a, b] = [first.data, second.data];
  const left = side === 'left';
  const [entryStep, stepA, stepB] = left ? [2 * count, 2, 2] : [2, 2 * rows, 2 * columns];
  for (let k = from; k < to; k++) {
    for (let e = 0; e < row.length; e++) {
      let i = k * first.stride + entryStep * row[e];
      let j = k * second.stride + entryStep * column[e];
      let re = 0;
      let im = 0;
      for (let line = 0; line < count; line++, i += stepA, j += stepB) {
        re += a[i] * b[j] + a[i + 1] * b[j + 1];
        im += a[i + 1] * b[j] - a[i] * b[j + 1];
      }
      out.data[k * out.stride + 2 * e] = re;
      out.data[k * out.stride + 2 * e + 1] = left ? im : -im;
    }
  }
};

export const batchLoops = {
  multiply,
  multiplyRealParts,
  factor,
  solve,
  eig,
  norm,
  combine,
  sparseMultiply,
  sampledProduct,
};
