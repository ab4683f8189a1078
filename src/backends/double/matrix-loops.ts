import type { MatrixView, ProductShape, SolveShape } from '../kernel-set.js';
import type { BatchLoop, Operand } from './batch-loops.js';
import { isTinyProduct, isTinySystem, tinyKernels } from './tiny.js';
import { forEachUnit } from './units.js';

const at = ({ data, stride }: Operand, member: number, skip = 0): MatrixView => ({
  data,
  offset: member * stride + skip,
});

function copy(source: MatrixView, target: MatrixView, length: number): void {
  target.data.set(source.data.subarray(source.offset, source.offset + length), target.offset);
}

const KEPT_SCRATCH = 2 ** 22;
let kept = new Float64Array(0);

function scratch(length: number): Float64Array {
  if (length > KEPT_SCRATCH) return new Float64Array(length);
  return kept.length >= length ? kept : (kept = new Float64Array(length));
}

const THIN = { columns: 4, entries: 80 * 80 };

/** Parts are rows of the product. */
const multiply: BatchLoop<ProductShape> = ({ settings, operands: [c, a, b] }, from, to, { kernels, runs }) => {
  const { rows, inner, columns, adjointA, adjointB, parts } = settings;
  const thin =
    !adjointA && !adjointB && columns <= THIN.columns && rows * inner <= THIN.entries ? runs.thinProduct : undefined;
  const set = thin || isTinyProduct(settings) ? tinyKernels : kernels();
  forEachUnit(from, to, parts, rows, (k, first, end) => {
    const shape = { rows: end - first, inner, columns, adjointA, adjointB };
    if (thin) thin(at(c, k, 2 * first * columns), at(a, k, 2 * first * inner), at(b, k), shape);
    else set.multiply(shape, at(a, k, 2 * first * inner), at(b, k), at(c, k, 2 * first * columns));
  });
};

function copyRealParts({ data, offset }: MatrixView, target: Float64Array, start: number, count: number): void {
  for (let i = 0; i < count; i++) target[start + i] = data[offset + 2 * i];
}

const multiplyRealParts: BatchLoop<ProductShape> = ({ settings, operands: [c, a, b] }, from, to, { kernels }) => {
  const { rows, inner, columns, parts } = settings;
  forEachUnit(from, to, parts, rows, (k, first, end) => {
    const [sizeA, sizeB] = [(end - first) * inner, inner * columns];
    const data = scratch(sizeA + sizeB);
    copyRealParts(at(a, k, 2 * first * inner), data, 0, sizeA);
    copyRealParts(at(b, k), data, sizeA, sizeB);
    const out = at(c, k, 2 * first * columns);
    const shape = { rows: end - first, inner, columns, adjointA: false, adjointB: false };
    kernels().multiplyReal(shape, { data, offset: 0 }, { data, offset: sizeA }, out);
    // Spread out in place, from the end.
    for (let i = shape.rows * columns - 1; i >= 0; i--) {
      out.data[out.offset + 2 * i] = out.data[out.offset + i];
      out.data[out.offset + 2 * i + 1] = 0;
    }
  });
};

const factor: BatchLoop<{ size: number }> = ({ settings: { size }, operands: [lu, a] }, from, to, { kernels }) => {
  const set = isTinySystem(size) ? tinyKernels : kernels();
  for (let k = from; k < to; k++) {
    copy(at(a, k), at(lu, k), 2 * size * size);
    if (!set.factor(size, at(lu, k))) return false;
  }
  return true;
};

/** Parts are right-hand sides. */
const solve: BatchLoop<SolveShape> = ({ settings, operands: [x, lu, b] }, from, to, { kernels, runs }) => {
  const { size, count, side, adjoint, parts } = settings;
  const set = isTinySystem(size) ? tinyKernels : kernels();
  forEachUnit(from, to, parts, count, (k, first, end) => {
    const shape = { size, count: end - first, side, adjoint };
    if (side === 'right' || parts === 1) {
      copy(at(b, k, 2 * first * size), at(x, k, 2 * first * size), 2 * shape.count * size);
      return set.solve(shape, at(lu, k), at(x, k, 2 * first * size), runs);
    }
    // Some of the columns, gathered into a matrix of their own.
    const own = { data: scratch(2 * size * shape.count), stride: 2 * shape.count };
    for (let row = 0; row < size; row++) copy(at(b, k, 2 * (row * count + first)), at(own, row), own.stride);
    set.solve(shape, at(lu, k), at(own, 0));
    for (let row = 0; row < size; row++) copy(at(own, row), at(x, k, 2 * (row * count + first)), own.stride);
  });
};

/** A member's result is its eigenvectors, and then a row of eigenvalues. */
const eig: BatchLoop<{ size: number }> = ({ settings: { size }, operands: [out, a] }, from, to, { kernels }) => {
  for (let k = from; k < to; k++) {
    if (!kernels().eig(size, at(a, k), at(out, k, 2 * size * size), at(out, k))) return false;
  }
  return true;
};

export const matrixLoops = { multiply, multiplyRealParts, factor, solve, eig };
