// Single-shift implicit QR, from Hessenberg to triangular form. A rotation is G = [c, s; −s̄, c] with c real.
import {
  EPSILON,
  conjugate,
  hypotenuse,
  magnitude,
  modulus,
  re,
  reciprocal,
  scale,
  splitIm,
  splitRe,
  squareRoot,
  times,
  timesSplit,
} from './complex';
import { NEGLIGIBLE } from './hessenberg';
import { COMPLEX } from './workspace';

const SWEEPS_PER_EIGENVALUE: usize = 30;
const EXCEPTIONAL_SHIFT_PERIOD: usize = 10;

/** A stored rotation is three vectors: (c, c), and s as `timesSplit` takes it. */
const ROTATION: usize = 3 * COMPLEX;

/** Stores the G that takes (f, g) to (r, 0), and returns r. */
function makeRotation(f: v128, g: v128, rotation: usize): v128 {
  const fSize = modulus(f);
  const length = hypotenuse(fSize, modulus(g));
  const smallest = NEGLIGIBLE * NEGLIGIBLE;
  const phase = fSize > smallest * EPSILON ? scale(f, 1 / fSize) : f64x2(1, 0);
  const sine = length > smallest ? times(phase, scale(conjugate(g), 1 / length)) : f64x2.splat(0);
  v128.store(rotation, f64x2.splat(length > smallest ? fSize / length : 1));
  v128.store(rotation, splitRe(sine), 16);
  v128.store(rotation, splitIm(sine), 32);
  return scale(phase, length);
}

/** c·x + s·y */
function rotatedFirst(x: v128, y: v128, cosine: v128, sineRe: v128, sineIm: v128): v128 {
  return f64x2.add(f64x2.mul(x, cosine), timesSplit(y, sineRe, sineIm));
}

/** c·y − s̄·x, given the split form of s̄. */
function rotatedSecond(x: v128, y: v128, cosine: v128, sineRe: v128, conjugateIm: v128): v128 {
  return f64x2.sub(f64x2.mul(y, cosine), timesSplit(x, sineRe, conjugateIm));
}

/** Applies G, or its conjugate, to the row at `upper` and the one below it. */
function rotateRows(length: usize, upper: usize, down: usize, rotation: usize, conjugated: bool): void {
  const cosine = v128.load(rotation);
  const sineRe = v128.load(rotation, 16);
  const sineIm = scale(v128.load(rotation, 32), conjugated ? -1 : 1);
  const conjugateIm = f64x2.neg(sineIm);
  for (const end = upper + length * COMPLEX; upper != end; upper += COMPLEX) {
    const x = v128.load(upper);
    const y = v128.load(upper + down);
    v128.store(upper, rotatedFirst(x, y, cosine, sineRe, sineIm));
    v128.store(upper + down, rotatedSecond(x, y, cosine, sineRe, conjugateIm));
  }
}

/**
 * Multiplies two rows by `count` successive Gᴴ, each one column further right. Each step waits for the one before, so
 * two rows run almost as fast as one. They may be the same row.
 */
function rotateAlongRows(count: usize, upper: usize, lower: usize, rotation: usize): void {
  let upperX = v128.load(upper);
  let lowerX = v128.load(lower);
  for (; count > 0; count--, upper += COMPLEX, lower += COMPLEX, rotation += ROTATION) {
    const cosine = v128.load(rotation);
    const sineRe = v128.load(rotation, 16);
    const sineIm = v128.load(rotation, 32);
    const conjugateIm = f64x2.neg(sineIm);
    const upperY = v128.load(upper, 16);
    const lowerY = v128.load(lower, 16);
    v128.store(upper, rotatedFirst(upperX, upperY, cosine, sineRe, conjugateIm));
    v128.store(lower, rotatedFirst(lowerX, lowerY, cosine, sineRe, conjugateIm));
    upperX = rotatedSecond(upperX, upperY, cosine, sineRe, sineIm);
    lowerX = rotatedSecond(lowerX, lowerY, cosine, sineRe, sineIm);
  }
  v128.store(upper, upperX);
  v128.store(lower, lowerX);
}

/** One QR step on rows and columns first..last, by chasing a bulge down the subdiagonal. */
function sweep(
  size: usize,
  h: usize,
  zTransposed: usize,
  first: usize,
  last: usize,
  shift: v128,
  rotations: usize,
): void {
  const down = size * COMPLEX;
  for (let k = first; k < last; k++) {
    const diagonal = h + k * (down + COMPLEX);
    const rotation = rotations + k * ROTATION;
    if (k == first) {
      makeRotation(f64x2.sub(v128.load(diagonal), shift), v128.load(diagonal + down), rotation);
    } else {
      const left = diagonal - COMPLEX;
      v128.store(left, makeRotation(v128.load(left), v128.load(left + down), rotation));
      v128.store(left + down, f64x2.splat(0));
    }
    rotateRows(size - k, diagonal, down, rotation, false);
    rotateRows(size, zTransposed + k * down, down, rotation, true);
    rotateAlongRows(1, diagonal + down, diagonal + min<usize>(2, last - k) * down, rotation);
  }

  // The chase needs Gₖᴴ only below row k. The other rows take theirs now, in memory order instead of down columns.
  for (let row: usize = 0; row < last; row += 2) {
    const upper = h + row * down;
    const lowerRow = min(row + 1, last - 1);
    const start = max(first, lowerRow);
    if (row >= first && row < start) {
      rotateAlongRows(1, upper + row * COMPLEX, upper + row * COMPLEX, rotations + row * ROTATION);
    }
    const skipped = start * COMPLEX;
    rotateAlongRows(last - start, upper + skipped, h + lowerRow * down + skipped, rotations + start * ROTATION);
  }
}

/** The eigenvalue of the 2 × 2 block [a, b; c, d] ending at `corner` that is nearer to d. */
function wilkinsonShift(corner: usize, down: usize): v128 {
  const d = v128.load(corner);
  const coupling = times(v128.load(corner - down), v128.load(corner - COMPLEX));
  const halfGap = scale(f64x2.sub(v128.load(corner - down - COMPLEX), d), 0.5);
  const root = squareRoot(f64x2.add(times(halfGap, halfGap), coupling));
  const larger = re(times(halfGap, conjugate(root))) < 0 ? f64x2.sub(halfGap, root) : f64x2.add(halfGap, root);
  return magnitude(larger) == 0 ? d : f64x2.sub(d, times(coupling, reciprocal(larger)));
}

/** Breaks the cycles of the Wilkinson shift, as on a cyclic permutation. It is complex to break real symmetry too. */
function exceptionalShift(corner: usize): v128 {
  return f64x2.add(v128.load(corner), scale(f64x2(0.7, 0.3), magnitude(v128.load(corner - COMPLEX))));
}

/** The first row of the unreduced block that ends at `last`. Zeroes the negligible subdiagonal entry before it. */
function deflate(h: usize, down: usize, last: usize): usize {
  for (let row = last; row > 0; row--) {
    const diagonal = h + row * (down + COMPLEX);
    const neighbours = magnitude(v128.load(diagonal)) + magnitude(v128.load(diagonal - down - COMPLEX));
    if (magnitude(v128.load(diagonal - COMPLEX)) <= max(EPSILON * neighbours, NEGLIGIBLE)) {
      v128.store(diagonal - COMPLEX, f64x2.splat(0));
      return row;
    }
  }
  return 0;
}

/** Makes `h` upper triangular and updates Zᵀ, or returns false. `scratch` holds 3·size complex entries. */
export function reduceToSchur(size: usize, h: usize, zTransposed: usize, scratch: usize): bool {
  const down = size * COMPLEX;
  let sweepsLeft = SWEEPS_PER_EIGENVALUE * max<usize>(size, 10);
  for (let last = size - 1; last > 0; last--) {
    const corner = h + last * (down + COMPLEX);
    for (let attempt: usize = 1; ; attempt++) {
      const first = deflate(h, down, last);
      if (first == last) break;
      if (sweepsLeft-- == 0) return false;
      const shift = attempt % EXCEPTIONAL_SHIFT_PERIOD == 0 ? exceptionalShift(corner) : wilkinsonShift(corner, down);
      sweep(size, h, zTransposed, first, last, shift, scratch);
    }
  }
  return true;
}
