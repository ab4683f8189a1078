// P·A = L·U, stored as L below the diagonal, U above it and 1/Uᵢᵢ on it. Then come `size` doubles: the row that each
// step swapped with its own.
import { magnitude, reciprocal, splitIm, splitRe, timesSplit } from './complex';
import { complexProduct } from './complex-product';
import { ACCUMULATE, NEGATE } from './complex-tile';
import { LEAF_SIZE, firstHalf, solveLower } from './triangular';
import { swapVectors } from './vector';
import { COMPLEX, REAL } from './workspace';

/** Right-hand sides solved together from the right. Each is a row of B, and this many stay in the cache. */
const ROW_BATCH: usize = 64;

/** The index of the largest entry of a column. */
function findPivot(length: usize, column: usize, down: usize): usize {
  let pivot: usize = 0;
  let largest = magnitude(v128.load(column));
  for (let row: usize = 1; row < length; row++) {
    const candidate = magnitude(v128.load(column + row * down));
    if (candidate > largest) {
      largest = candidate;
      pivot = row;
    }
  }
  return pivot;
}

/** Eliminates the `below` entries under a pivot, and updates `beside` ≤ 1 columns to their right. */
function eliminate(below: usize, beside: usize, pivot: usize, down: usize): void {
  const inverse = reciprocal(v128.load(pivot));
  v128.store(pivot, inverse);
  const inverseRe = splitRe(inverse);
  const inverseIm = splitIm(inverse);
  const neighbour = v128.load(pivot + beside * COMPLEX);
  const neighbourRe = splitRe(neighbour);
  const neighbourIm = splitIm(neighbour);
  for (let at = pivot + down; below > 0; below--, at += down) {
    const multiplier = timesSplit(v128.load(at), inverseRe, inverseIm);
    v128.store(at, multiplier);
    if (beside) v128.store(at, f64x2.sub(v128.load(at, 16), timesSplit(multiplier, neighbourRe, neighbourIm)), 16);
  }
}

/** Factors `width` columns from `first` on. Whole rows are swapped at once, since they are contiguous. */
function factorColumns(size: usize, lu: usize, first: usize, width: usize): bool {
  const down = size * COMPLEX;
  if (width <= 2) {
    for (let step = first; step < first + width; step++) {
      const diagonal = lu + step * (down + COMPLEX);
      const row = step + findPivot(size - step, diagonal, down);
      store<f64>(lu + size * down + step * REAL, f64(row));
      if (row != step) swapVectors(size, lu + step * down, lu + row * down, COMPLEX);
      if (magnitude(v128.load(diagonal)) == 0) return false;
      eliminate(size - step - 1, first + width - step - 1, diagonal, down);
    }
    return true;
  }

  const head = width > LEAF_SIZE ? firstHalf(width) : 2;
  const tail = width - head;
  if (!factorColumns(size, lu, first, head)) return false;
  const l11 = lu + first * (down + COMPLEX);
  const u12 = l11 + head * COMPLEX;
  const l21 = l11 + head * down;
  const a22 = u12 + head * down;
  const below = size - first - head;
  solveLower(head, tail, l11, down, COMPLEX, u12, down, COMPLEX, true, false);
  complexProduct(below, head, tail, l21, down, COMPLEX, u12, down, COMPLEX, a22, down, COMPLEX, ACCUMULATE | NEGATE);
  return factorColumns(size, lu, first + head, tail);
}

/** Returns false at a pivot of exactly zero. */
export function factor(size: usize, lu: usize): bool {
  // Stopping early must leave pivots that a solve can follow without leaving its operands.
  memory.fill(lu + size * size * COMPLEX, 0, size * REAL);
  return factorColumns(size, lu, 0, size);
}

/** X ← P·X, or Pᵀ·X if `undo`. */
function permute(size: usize, count: usize, lu: usize, x: usize, xDown: usize, xAcross: usize, undo: bool): void {
  const pivots = lu + size * size * COMPLEX;
  for (let index: usize = 0; index < size; index++) {
    const step = undo ? size - 1 - index : index;
    const row = usize(load<f64>(pivots + step * REAL));
    if (row != step) swapVectors(count, x + step * xDown, x + row * xDown, xAcross);
  }
}

/** X [size, count] ← M⁻¹·X, where M is A = Pᵀ·L·U or Aᵀ = Uᵀ·Lᵀ·P, or the conjugate of either. */
function solveLeft(
  size: usize,
  count: usize,
  lu: usize,
  x: usize,
  xDown: usize,
  xAcross: usize,
  transposed: bool,
  conjugated: bool,
): void {
  const down = transposed ? COMPLEX : size * COMPLEX;
  const across = transposed ? size * COMPLEX : COMPLEX;
  const luLast = lu + (size * size - 1) * COMPLEX;
  const xLast = x + (size - 1) * xDown;
  if (!transposed) permute(size, count, lu, x, xDown, xAcross, false);
  solveLower(size, count, lu, down, across, x, xDown, xAcross, !transposed, conjugated);
  solveLower(size, count, luLast, 0 - down, 0 - across, xLast, 0 - xDown, xAcross, transposed, conjugated);
  if (transposed) permute(size, count, lu, x, xDown, xAcross, true);
}

/** Overwrites B with X. From the right, X·op(A) = B is op(A)ᵀ·Xᵀ = Bᵀ. */
export function solve(size: usize, count: usize, fromRight: bool, adjoint: bool, lu: usize, b: usize): void {
  if (!fromRight) return solveLeft(size, count, lu, b, count * COMPLEX, COMPLEX, adjoint, adjoint);
  const down = size * COMPLEX;
  for (let top: usize = 0; top < count; top += ROW_BATCH) {
    solveLeft(size, min(ROW_BATCH, count - top), lu, b + top * down, COMPLEX, down, !adjoint, adjoint);
  }
}
