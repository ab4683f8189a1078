import type { ProductShape, SolveShape } from '../kernel-set.js';
import type { ComplexNumber } from '../primitives.js';

export const PRECISIONS = ['double', 'single'] as const;
export type Precision = (typeof PRECISIONS)[number];

export interface DeviceInfo {
  backend: 'tensorflow' | 'webgl' | 'webgpu';
  /** As its driver names it, for people. */
  name: string;
  /** False for a CPU, and for a software renderer. */
  gpu: boolean;
  precision: Precision;
}

/** A device has failed for good. It is no other kind of error, since a fit steps back from those and goes on. */
export class DeviceError extends Error {
  override readonly name = 'DeviceError';
}

export const describeDevice = ({ name, precision }: DeviceInfo): string => `${precision} precision on ${name}`;

/** Numbers in a device's memory. They have no shape: each operation is told how to see them. */
export interface DeviceArray {
  /** Of complex numbers. */
  readonly count: number;
}

/** An array seen as [outer, length, inner], for an operation along its middle axis. */
export type Along = readonly [outer: number, length: number, inner: number];

/**
 * All that a device must do. Arrays are complex, never empty and never changed, and every result is a new array.
 * Of two batches of matrices, one may hold a single matrix, which is then shared.
 */
export interface Device<A extends DeviceArray = DeviceArray> {
  readonly info: DeviceInfo;
  /** From pairs (re, im). */
  upload(values: Float64Array): A;
  read(x: A): Float64Array;
  release(x: A): void;
  zeros(count: number): A;
  /** For `gather` alone. */
  indices(places: Int32Array): A;

  /** y[o, k, i] = x[o, places[k], i], or 0 for a place of −1. */
  gather(x: A, view: Along, places: A): A;
  sum(x: A, view: Along): A;
  /** Joins arrays [outer, any] along the second axis. */
  concat(parts: A[], outer: number): A;
  /** From [outer, rows, columns, inner] to [outer, columns, rows, inner]. */
  transpose(x: A, view: number[]): A;
  /** Σ weight·term + identity·I, for matrices of `size`. A term that is shorter than the longest repeats. */
  combine(terms: [ComplexNumber, A][], identity: ComplexNumber, size: number): A;
  /** a·b or conj(a)·b, with broadcasting. Both shapes have four axes. */
  multiply(a: A, shapeA: number[], b: A, shapeB: number[], conjugateA: boolean): A;

  matMul(a: A, b: A, shape: ProductShape): A;
  /** With row pivoting, in a form that only `solve` reads. A singular matrix gives nothing, or else no finite result. */
  factor(a: A, size: number): A | undefined;
  solve(factors: A, b: A, shape: SolveShape): A;
  /** Reads each matrix's largest row sum of |re| + |im|. */
  norms(x: A, rows: number, columns: number): Float64Array;
}

export type Keep<A> = (array: A) => A;

/** Runs `work`, and then releases the arrays that it passed through `temporary`, unless it returns one of them. */
export function withTemporaries<A, T>(device: { release(x: A): void }, work: (temporary: Keep<A>) => T): T {
  const held = new Set<A>();
  try {
    const result = work((array) => (held.add(array), array));
    held.delete(result as unknown as A);
    return result;
  } finally {
    for (const array of held) device.release(array);
  }
}

/** The same device, except that whatever it would round moves by up to one rounding of single precision. */
export function dithered(device: Device): Device {
  let state = 1;
  const noise = (): number => (state = (state * 48271) % 2147483647) / 2 ** 30 - 1;
  const moved = (value: number): number => (Math.fround(value) === value ? value : value * (1 + 2 ** -23 * noise()));
  const movedPair = ([re, im]: ComplexNumber): ComplexNumber => [moved(re), moved(im)];
  return {
    ...device,
    upload: (values) => device.upload(values.map(moved)),
    combine: (terms, identity, size) =>
      device.combine(
        terms.map(([weight, term]) => [movedPair(weight), term]),
        // A thin slab is nearly the identity, and its rounding against that would be the same in both solves.
        [identity[0] * (1 + 2 ** -23 * Math.sign(noise())), identity[1]],
        size,
      ),
  };
}
