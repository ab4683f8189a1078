// O(n) operations on complex vectors, contiguous unless they take a stride.
import { splitIm, splitRe, swapParts, timesSplit, im, re } from './complex';
import { COMPLEX } from './workspace';

/** y += factor · x */
export function addMultiple(length: usize, factor: v128, x: usize, y: usize): void {
  const factorRe = splitRe(factor);
  const factorIm = splitIm(factor);
  for (const end = x + length * COMPLEX; x != end; x += COMPLEX, y += COMPLEX) {
    v128.store(y, f64x2.add(v128.load(y), timesSplit(v128.load(x), factorRe, factorIm)));
  }
}

/** Σ xᵢ·yᵢ, without conjugation. */
export function dot(length: usize, x: usize, y: usize): v128 {
  let straight = f64x2.splat(0);
  let crossed = straight;
  for (const end = x + length * COMPLEX; x != end; x += COMPLEX, y += COMPLEX) {
    const left = v128.load(x);
    const right = v128.load(y);
    straight = f64x2.add(straight, f64x2.mul(left, right));
    crossed = f64x2.add(crossed, f64x2.mul(left, swapParts(right)));
  }
  return f64x2(re(straight) - im(straight), re(crossed) + im(crossed));
}

export function scaleVector(length: usize, factor: f64, x: usize): void {
  const factors = f64x2.splat(factor);
  for (const end = x + length * COMPLEX; x != end; x += COMPLEX) v128.store(x, f64x2.mul(v128.load(x), factors));
}

/** The Euclidean norm. The caller keeps the squares in range. */
export function norm(length: usize, x: usize): f64 {
  let squares = f64x2.splat(0);
  for (const end = x + length * COMPLEX; x != end; x += COMPLEX) {
    const entry = v128.load(x);
    squares = f64x2.add(squares, f64x2.mul(entry, entry));
  }
  return sqrt(re(squares) + im(squares));
}

/** The largest |re| or |im|, or NaN if there is one. */
export function largestPart(length: usize, x: usize): f64 {
  let largest = f64x2.splat(0);
  for (const end = x + length * COMPLEX; x != end; x += COMPLEX) largest = f64x2.max(largest, f64x2.abs(v128.load(x)));
  return max(re(largest), im(largest));
}

export function swapVectors(length: usize, x: usize, y: usize, stride: usize): void {
  for (; length > 0; length--, x += stride, y += stride) {
    const held = v128.load(x);
    v128.store(x, v128.load(y));
    v128.store(y, held);
  }
}
