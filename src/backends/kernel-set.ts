import type { Runs } from './double/runs.js';

/**
 * A row-major matrix without gaps between rows, starting at `data[offset]`.
 * Complex entries are interleaved (re, im); `offset` counts doubles.
 */
export interface MatrixView {
  data: Float64Array;
  offset: number;
}

/** C [rows, columns] = op(A) [rows, inner] · op(B) [inner, columns], where op is the identity or the adjoint. */
export interface ProductShape {
  rows: number;
  inner: number;
  columns: number;
  adjointA: boolean;
  adjointB: boolean;
}

/** Left: op(A)·X = B with B [size, count]. Right: X·op(A) = B with B [count, size]. */
export interface SolveShape {
  size: number;
  count: number;
  side: 'left' | 'right';
  adjoint: boolean;
}

/** The O(n³) routines, on one matrix at a time. Every size is at least 1, and outputs never overlap inputs. */
export interface KernelSet {
  /** Overwrites `c` with the complex product. */
  multiply(shape: ProductShape, a: MatrixView, b: MatrixView, c: MatrixView): void;

  /** The same for real matrices, one double an entry. */
  multiplyReal(shape: ProductShape, a: MatrixView, b: MatrixView, c: MatrixView): void;

  /**
   * LU with partial pivoting, in place. `lu` holds the complex matrix and then 2·size spare doubles for the pivots.
   * The layout of the result is private to the kernel set. Returns false if a pivot is exactly zero.
   */
  factor(size: number, lu: MatrixView): boolean;

  /** Overwrites `b` with X, from the result of `factor`. It may leave part of the work to `runs`. */
  solve(shape: SolveShape, lu: MatrixView, b: MatrixView, runs?: Runs): void;

  /**
   * Eigenvalues [size] and right eigenvectors of unit length (the columns of `vectors`) of a complex matrix, which is
   * left unchanged. Returns false if the QR iteration does not converge.
   */
  eig(size: number, a: MatrixView, values: MatrixView, vectors: MatrixView): boolean;
}
