import type { KernelSet, MatrixView, ProductShape, SolveShape } from '../kernel-set.js';

function multiply(shape: ProductShape, a: MatrixView, b: MatrixView, c: MatrixView): void {
  const { rows, inner, columns, adjointA, adjointB } = shape;
  for (let i = 0, o = c.offset; i < rows; i++) {
    for (let j = 0; j < columns; j++, o += 2) {
      let re = 0;
      let im = 0;
      for (let k = 0; k < inner; k++) {
        const p = a.offset + 2 * (adjointA ? k * rows + i : i * inner + k);
        const q = b.offset + 2 * (adjointB ? j * inner + k : k * columns + j);
        const imA = adjointA ? -a.data[p + 1] : a.data[p + 1];
        const imB = adjointB ? -b.data[q + 1] : b.data[q + 1];
        re += a.data[p] * b.data[q] - imA * imB;
        im += a.data[p] * imB + imA * b.data[q];
      }
      c.data[o] = re;
      c.data[o + 1] = im;
    }
  }
}

/** The "factors" of a 1 × 1 or 2 × 2 matrix are its inverse, by Cramer's rule. */
function factor(size: number, { data, offset }: MatrixView): boolean {
  const [ar, ai, br, bi, cr, ci, dr, di] = data.subarray(offset, offset + 2 * size * size);
  const re = size === 1 ? ar : ar * dr - ai * di - (br * cr - bi * ci);
  const im = size === 1 ? ai : ar * di + ai * dr - (br * ci + bi * cr);
  const squared = re * re + im * im;
  const adjugate = size === 1 ? [1, 0] : [dr, di, -br, -bi, -cr, -ci, ar, ai];
  for (let k = 0; k < adjugate.length; k += 2) {
    data[offset + k] = (adjugate[k] * re + adjugate[k + 1] * im) / squared;
    data[offset + k + 1] = (adjugate[k + 1] * re - adjugate[k] * im) / squared;
  }
  return squared !== 0;
}

let scratch = new Float64Array(8);

function solve({ size, count, side, adjoint }: SolveShape, inverse: MatrixView, b: MatrixView): void {
  const length = 2 * size * count;
  if (scratch.length < length) scratch = new Float64Array(length);
  for (let i = 0; i < length; i++) scratch[i] = b.data[b.offset + i];
  const copy = { data: scratch, offset: 0 };
  if (side === 'left') {
    multiply({ rows: size, inner: size, columns: count, adjointA: adjoint, adjointB: false }, inverse, copy, b);
  } else {
    multiply({ rows: count, inner: size, columns: size, adjointA: false, adjointB: adjoint }, copy, inverse, b);
  }
}

export const isTinyProduct = ({ rows, inner, columns }: ProductShape): boolean => rows * inner * columns <= 32;
export const isTinySystem = (size: number): boolean => size <= 2;

/** For the 2 × 2 blocks of films, where a call into a library costs more than the arithmetic. */
export const tinyKernels: Pick<KernelSet, 'multiply' | 'factor' | 'solve'> = { multiply, factor, solve };
