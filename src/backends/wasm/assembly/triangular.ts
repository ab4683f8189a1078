// Forward substitution by recursive halving. Strides express every other case: swapping them transposes a matrix,
// and negating them turns an upper triangle into a lower one.
import { conjugate, splitIm, splitRe, timesSplit } from './complex';
import { complexProduct } from './complex-product';
import { ACCUMULATE, CONJUGATE_A, NEGATE } from './complex-tile';

export const LEAF_SIZE: usize = 4;

/** About half of `size` > 4, in whole register tiles. */
export function firstHalf(size: usize): usize {
  return (size / 2 + LEAF_SIZE - 1) & ~(LEAF_SIZE - 1);
}

function coefficient(address: usize, conjugated: bool): v128 {
  return conjugated ? conjugate(v128.load(address)) : v128.load(address);
}

function minusProduct(sum: v128, z: v128, factorRe: v128, factorIm: v128): v128 {
  return f64x2.sub(sum, timesSplit(z, factorRe, factorIm));
}

/** Solves for two rows of X at most, in one pass. */
function solvePair(
  size: usize,
  count: usize,
  t: usize,
  tDown: usize,
  tAcross: usize,
  x: usize,
  xDown: usize,
  xAcross: usize,
  unit: bool,
  conjugated: bool,
): void {
  const first = coefficient(t, conjugated);
  const firstRe = splitRe(first);
  const firstIm = splitIm(first);
  if (size == 1) {
    if (unit) return;
    for (; count > 0; count--, x += xAcross) v128.store(x, timesSplit(v128.load(x), firstRe, firstIm));
    return;
  }
  const below = coefficient(t + tDown, conjugated);
  const belowRe = splitRe(below);
  const belowIm = splitIm(below);
  const second = coefficient(t + tDown + tAcross, conjugated);
  const secondRe = splitRe(second);
  const secondIm = splitIm(second);
  if (unit) {
    for (; count > 0; count--, x += xAcross) {
      v128.store(x + xDown, minusProduct(v128.load(x + xDown), v128.load(x), belowRe, belowIm));
    }
    return;
  }
  for (; count > 0; count--, x += xAcross) {
    const upper = timesSplit(v128.load(x), firstRe, firstIm);
    const lower = minusProduct(v128.load(x + xDown), upper, belowRe, belowIm);
    v128.store(x, upper);
    v128.store(x + xDown, timesSplit(lower, secondRe, secondIm));
  }
}

/**
 * X [size, count] ← T⁻¹·X for a lower triangle T, or its conjugate. The diagonal of T holds reciprocals, or is
 * ignored and taken as 1 if `unit`.
 */
export function solveLower(
  size: usize,
  count: usize,
  t: usize,
  tDown: usize,
  tAcross: usize,
  x: usize,
  xDown: usize,
  xAcross: usize,
  unit: bool,
  conjugated: bool,
): void {
  if (size <= 2) return solvePair(size, count, t, tDown, tAcross, x, xDown, xAcross, unit, conjugated);

  const head = size > LEAF_SIZE ? firstHalf(size) : 2;
  const tail = size - head;
  const tBelow = t + head * tDown;
  const xBelow = x + head * xDown;
  const flags = ACCUMULATE | NEGATE | (conjugated ? CONJUGATE_A : 0);
  solveLower(head, count, t, tDown, tAcross, x, xDown, xAcross, unit, conjugated);
  complexProduct(tail, head, count, tBelow, tDown, tAcross, x, xDown, xAcross, xBelow, xDown, xAcross, flags);
  solveLower(tail, count, tBelow + head * tAcross, tDown, tAcross, xBelow, xDown, xAcross, unit, conjugated);
}
