import { ComputationError } from '../errors.js';
import { tinyKernels } from './double/tiny.js';
import type { KernelSet, MatrixView, ProductShape } from './kernel-set.js';

const blank = (length: number): MatrixView => ({ data: new Float64Array(length), offset: 0 });

/** Entries without pattern in [−1, 1], and room for pivots. */
function sample(size: number, seed: number): MatrixView {
  return { data: new Float64Array(2 * size * (size + 1)).map((_, i) => Math.sin(seed + i * i * 0.37)), offset: 0 };
}

export const square = (size: number): ProductShape => ({
  rows: size,
  inner: size,
  columns: size,
  adjointA: false,
  adjointB: false,
});

/** Throws unless every routine agrees with plain loops. Old BLAS builds miscompute on processors newer than they are. */
export function selfTest(kernels: KernelSet, size: number): void {
  const [a, b, probe] = [1, 2, 3].map((seed) => sample(size, seed));
  // Products are checked on one vector, which keeps the test O(n²).
  const times = (matrix: MatrixView, vector: MatrixView): MatrixView => {
    const out = blank(2 * size);
    tinyKernels.multiply({ ...square(size), columns: 1 }, matrix, vector, out);
    return out;
  };
  const expect = (routine: string, got: MatrixView, wanted: MatrixView): void => {
    if (!got.data.every((value, i) => Math.abs(value - wanted.data[i]) < 1e-9 * size)) {
      throw new ComputationError(`its ${routine} gives wrong results on this processor`);
    }
  };

  const product = blank(2 * size * size);
  kernels.multiply(square(size), a, b, product);
  expect('complex product', times(product, probe), times(a, times(b, probe)));

  const promote = ({ data }: MatrixView): MatrixView => ({
    data: new Float64Array(2 * size * size).map((_, i) => (i % 2 ? 0 : data[i / 2])),
    offset: 0,
  });
  kernels.multiplyReal(square(size), a, b, product);
  expect('real product', times(promote(product), probe), times(promote(a), times(promote(b), probe)));

  const [lu, left, right] = [1, 2, 2].map((seed) => sample(size, seed));
  kernels.factor(size, lu);
  kernels.solve({ size, count: size, side: 'left', adjoint: false }, lu, left);
  kernels.solve({ size, count: size, side: 'right', adjoint: false }, lu, right);
  expect('solver', times(a, times(left, probe)), times(b, probe));

  // A few columns take routines of their own.
  for (const adjoint of [false, true]) {
    const [column, back, shape] = [
      sample(size, 3),
      blank(2 * size),
      { ...square(size), columns: 1, adjointA: adjoint },
    ];
    kernels.solve({ size, count: 1, side: 'left', adjoint }, lu, column);
    for (const set of [tinyKernels, kernels]) {
      set.multiply(shape, a, column, back);
      expect(set === kernels ? 'product with a vector' : 'solver for a vector', back, probe);
    }
  }
  expect('solver', times(right, times(a, probe)), times(b, probe));

  if (size > 64) return selfTest(kernels, 12);
  const [values, vectors, scaled] = [blank(2 * size), blank(2 * size * size), blank(2 * size)];
  kernels.eig(size, a, values, vectors);
  for (let offset = 0; offset < 2 * size; offset += 2) {
    tinyKernels.multiply(square(1), { ...values, offset }, { ...probe, offset }, { ...scaled, offset });
  }
  expect('eigensolver', times(a, times(vectors, probe)), times(vectors, scaled));
}

/** The best rate of a complex `product` of square matrices seen in about `milliseconds`, in GFLOPS. */
export function bestRate(size: number, milliseconds: number, product: () => void): number {
  let best = Infinity;
  for (let runs = 0, end = performance.now() + milliseconds; runs < 3 || performance.now() < end; runs++) {
    const start = performance.now();
    product();
    best = Math.min(best, performance.now() - start);
  }
  return (8 * size ** 3) / best / 1e6;
}

export function measureSpeed(kernels: KernelSet, size: number, milliseconds: number): number {
  const [a, b, c] = [1, 2, 3].map((seed) => sample(size, seed));
  return bestRate(size, milliseconds, () => kernels.multiply(square(size), a, b, c));
}
